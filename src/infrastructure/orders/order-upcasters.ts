import type { Upcaster } from 'ordertrail/persistence';

interface WithOneShipment {
  readonly shipment: object | null;
  readonly checkpoints: readonly object[];
  readonly timeline: readonly { status: string; at: string }[];
  readonly createdAt: string;
}

/**
 * An order had one shipment, and the checkpoints were the order's. They become a parcel with the
 * order's id, just as the migration that added parcels makes of the rows.
 */
export const intoParcels: Upcaster = (data, { aggregateId }) => {
  const { shipment, checkpoints, ...order } = data as unknown as WithOneShipment;
  if (shipment === null && checkpoints.length === 0) return { ...order, shipments: [] };

  const became = (status: string): string | undefined =>
    order.timeline.find((change) => change.status === status)?.at;
  const parcel = {
    id: aggregateId,
    // Only rows that were changed by hand have checkpoints and no carrier.
    ...(shipment === null ? { carrier: 'Unknown', carrierTrackingNumber: null } : shipment),
    trackingUrl: null,
    estimatedDelivery: null,
    items: null,
    status: became('delivered') ? 'delivered' : 'in_transit',
    shippedAt: became('shipped') ?? order.createdAt,
    deliveredAt: became('delivered') ?? null,
    checkpoints,
  };
  return { ...order, shipments: [parcel] };
};
