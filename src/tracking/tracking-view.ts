import { ApiPropertyOptional, ApiSchema } from '@nestjs/swagger';
import type { Pace } from '../application/pace';
import type { Order } from '../domain/order/order';
import type { OrderState, OrderStatus } from '../domain/order/order-state';
import { needsShipping, unshipped } from '../domain/order/fulfilment/packing';
import {
  allCheckpoints,
  erasedShipment,
  firstShipment,
  type Shipment,
} from '../domain/order/fulfilment/shipment';
import type { Text } from '../domain/values/text';
import { Is, Many, MaybeText, Status, Time } from '../api/openapi/properties';
import { StatusChangeView } from '../api/orders/order-view';
import {
  ParcelView,
  PublicCheckpointView,
  toParcelView,
  toPublicCheckpointView,
} from '../api/orders/shipment-view';
import { alsoDecoded, masking } from './masking';
import { maskingContacts } from './masking-contacts';

@ApiSchema({ name: 'PublicShipment' })
export class PublicShipmentView extends ParcelView {
  @Many(PublicCheckpointView, "This parcel's scans, oldest first.")
  checkpoints!: PublicCheckpointView[];
}

/** All that a stranger with the number may see. */
@ApiSchema({ name: 'Tracking' })
export class TrackingView {
  @Is('string', 'In its normal form.', '1Z999AA10123456784') trackingNumber!: string;
  @Status('Where the order is in its life.') status!: OrderStatus;
  @Many(StatusChangeView, 'In order. A status can come again.')
  timeline!: readonly StatusChangeView[];
  @Is('boolean', 'False if it has only downloads or services.') requiresShipping!: boolean;
  @Is('boolean', 'Whether it is shipped, and some items are in no parcel yet.')
  isPartlyShipped!: boolean;
  @ApiPropertyOptional({
    type: 'boolean',
    description:
      "True if the carrier's numbers and links and the scans' texts and places are left out, and otherwise absent. Send `postcode` or `email` for them.",
  })
  hasDetailsWithheld?: boolean;
  @Many(PublicShipmentView, 'Every parcel.') shipments!: PublicShipmentView[];
  @MaybeText('Of the first parcel that is not cancelled.', 'An Post') carrier!: string | null;
  @MaybeText("The carrier's own number for that parcel.") carrierTrackingNumber!: string | null;
  @Many(PublicCheckpointView, 'Of all parcels, earliest first.')
  checkpoints!: PublicCheckpointView[];
  @Time('When the order last changed.') updatedAt!: string;
}

export async function toTrackingView(
  { state, memento }: Order,
  pace: Pace,
  hasDetailsWithheld: boolean,
): Promise<TrackingView> {
  // The details are just what an erasure would take.
  const shipments = hasDetailsWithheld
    ? state.shipments.map(erasedShipment)
    : await withScansMasked(state, pace);
  const first = firstShipment(shipments);
  return {
    trackingNumber: state.trackingNumber,
    status: state.status,
    timeline: state.timeline,
    requiresShipping: needsShipping(state),
    isPartlyShipped: state.status === 'shipped' && unshipped(state).size > 0,
    ...(hasDetailsWithheld && { hasDetailsWithheld }),
    shipments: shipments.map((shipment) => ({
      ...toParcelView(shipment),
      checkpoints: shipment.checkpoints.map(toPublicCheckpointView),
    })),
    carrier: first?.carrier ?? null,
    carrierTrackingNumber: first?.carrierTrackingNumber ?? null,
    checkpoints: allCheckpoints(shipments).map(({ checkpoint }) =>
      toPublicCheckpointView(checkpoint),
    ),
    updatedAt: memento.updatedAt,
  };
}

async function withScansMasked(order: OrderState, pace: Pace): Promise<readonly Shipment[]> {
  const { shipments, shippingAddress, billingAddress, formerAddresses } = order;
  if (shipments.every(({ checkpoints }) => checkpoints.length === 0)) return shipments;
  const addresses = [shippingAddress, billingAddress, ...formerAddresses].filter(
    (one) => one !== null,
  );
  const phones = [order.phone, ...addresses.map(({ phone }) => phone)];
  const [maskContacts, maskNames] = [maskingContacts(order.email, phones), masking(addresses)];
  // In this order, as an e-mail address often holds the name.
  const mask = alsoDecoded((text) => maskNames(maskContacts(text)));
  const masked: Shipment[] = [];
  for (const shipment of shipments) {
    const checkpoints = await pace.map(shipment.checkpoints, (scan) => ({
      ...scan,
      description: mask(scan.description) as Text,
      location: scan.location && (mask(scan.location) as Text),
    }));
    masked.push({ ...shipment, checkpoints });
  }
  return masked;
}
