import { ApiSchema } from '@nestjs/swagger';
import type { Order } from '../../domain/order/order';
import type { OrderStatus } from '../../domain/order/order-state';
import { Is, Many, MaybeText, Status, Time } from '../openapi/properties';
import { PublicCheckpointView, StatusChangeView } from '../orders/order-view';

/** All that a stranger with the number may see. The page is made of this alone. */
@ApiSchema({ name: 'Tracking' })
export class TrackingView {
  @Is('string', 'In its normal form.', '1Z999AA10123456784') trackingNumber!: string;
  @Status('Where the order is in its life.') status!: OrderStatus;
  @Many(StatusChangeView, 'Earliest first.') timeline!: readonly StatusChangeView[];
  @MaybeText('Null until the order is shipped.', 'An Post') carrier!: string | null;
  @MaybeText("The carrier's own number.") carrierTrackingNumber!: string | null;
  @Many(PublicCheckpointView, 'Earliest first.') checkpoints!: PublicCheckpointView[];
  @Time('When the order last changed.') updatedAt!: string;
}

export function toTrackingView({ state, memento }: Order): TrackingView {
  return {
    trackingNumber: state.trackingNumber,
    status: state.status,
    timeline: state.timeline,
    carrier: state.shipment?.carrier ?? null,
    carrierTrackingNumber: state.shipment?.carrierTrackingNumber ?? null,
    checkpoints: state.checkpoints.map(({ description, location, occurredAt }) => ({
      description,
      location,
      occurredAt,
    })),
    updatedAt: memento.updatedAt,
  };
}
