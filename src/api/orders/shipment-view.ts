import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import {
  type Checkpoint,
  SCAN_STATUSES,
  type ScanStatus,
} from '../../domain/order/fulfilment/checkpoint';
import {
  type Line,
  type Shipment,
  SHIPMENT_STATUSES,
  type ShipmentStatus,
} from '../../domain/order/fulfilment/shipment';
import type { AllOf } from '../input/fields';
import { Is, Many, MaybeText, OneOf, Time, Uuid } from '../openapi/properties';

// The public views are listed field by field, so that nothing new becomes public by itself.

@ApiSchema({ name: 'PublicCheckpoint' })
export class PublicCheckpointView {
  @Is(
    'string',
    'What happened. Empty if no text was sent, or the order is erased.',
    'Arrived at the sorting centre',
  )
  description!: string;
  @MaybeText('Where it happened.', 'Athlone') location!: string | null;
  @OneOf([...SCAN_STATUSES, null], 'What it says of the parcel.') status!: ScanStatus | null;
  @Time('When it happened. A local time without an offset reads as UTC.') occurredAt!: string;
  @MaybeText('The time as the carrier wrote it.', '2026-01-05T10:30:00+01:00') localTime!:
    string | null;
}

@ApiSchema({ name: 'Checkpoint' })
export class CheckpointView extends PublicCheckpointView implements AllOf<Checkpoint> {
  @Uuid("The checkpoint's id.") id!: string;
  @Uuid('The parcel that was scanned.') shipmentId!: string;
}

export class ParcelView {
  @Is('string', 'Who carries the parcel.', 'An Post') carrier!: string;
  @MaybeText("The carrier's own number.") carrierTrackingNumber!: string | null;
  @MaybeText("The carrier's page for the parcel.") trackingUrl!: string | null;

  @ApiProperty({ type: 'string', format: 'date', nullable: true, description: 'The expected day.' })
  estimatedDelivery!: string | null;

  @OneOf(
    SHIPMENT_STATUSES,
    'What its scans say, or `cancelled`. Once replaced, it stays `returned`.',
  )
  status!: ShipmentStatus;
  @Time('When it was sent.') shippedAt!: string;
  @Time('When it arrived.', true) deliveredAt!: string | null;
}

@ApiSchema({ name: 'ShipmentItem' })
class LineView {
  @Uuid("The item's id.") itemId!: string;
  @Is('integer', 'How many of it are in the parcel.', 6) quantity!: number;
}

@ApiSchema({ name: 'Shipment' })
export class ShipmentView extends ParcelView implements AllOf<Omit<Shipment, 'checkpoints'>> {
  @Uuid("The parcel's id.") id!: string;
  @Many(LineView, 'What is in it. Empty for a further box of goods that another parcel names.')
  items!: readonly LineView[];
}

export function toPublicCheckpointView(checkpoint: Checkpoint): PublicCheckpointView {
  const { description, location, status, occurredAt, localTime } = checkpoint;
  return { description, location, status, occurredAt, localTime };
}

export function toParcelView(shipment: Shipment): ParcelView {
  return {
    carrier: shipment.carrier,
    carrierTrackingNumber: shipment.carrierTrackingNumber,
    trackingUrl: shipment.trackingUrl,
    estimatedDelivery: shipment.estimatedDelivery,
    status: shipment.status,
    shippedAt: shipment.shippedAt,
    deliveredAt: shipment.deliveredAt,
  };
}

export function toShipmentView(shipment: Shipment, items: readonly Line[]): ShipmentView {
  return { id: shipment.id, ...toParcelView(shipment), items };
}
