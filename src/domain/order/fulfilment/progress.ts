import type { Stamp } from '../../../kernel';
import type { Checkpoint } from './checkpoint';
import { withQuantity } from '../items/item';
import type { NewShipment } from './events';
import { type OrderState, withBill, withStatus } from '../order-state';
import { leftOutOf, linesOf } from './packing';
import { holdsItsItems, latestWithStatus, type Line, type Shipment } from './shipment';

// How parcels follow their scans, and the order its parcels. For the handlers.

export function withNewShipment(
  order: OrderState,
  event: Stamp & { data: NewShipment },
): OrderState {
  const { shipmentId, occurredAt, ...contents } = event.data;
  const id = shipmentId ?? event.aggregateId;
  // While an order had one shipment, shipping it again after a change by hand replaced that.
  const replaced = order.shipments.find((shipment) => shipment.id === id);
  const shipment: Shipment = {
    id,
    ...contents,
    status: 'in_transit',
    shippedAt: occurredAt ?? event.occurredAt,
    deliveredAt: null,
    checkpoints: replaced?.checkpoints ?? [],
  };
  const shipments = [...order.shipments.filter((other) => other !== replaced), shipment];
  return followingParcels({ ...order, shipments }, shipment.shippedAt);
}

export function withShipment(order: OrderState, id: string, to: Partial<Shipment>): OrderState {
  const shipments = order.shipments.map((one) => (one.id === id ? { ...one, ...to } : one));
  return { ...order, shipments };
}

export function withCancelled(order: OrderState, shipmentId: string, at: string): OrderState {
  return followingParcels(withShipment(order, shipmentId, { status: 'cancelled' }), at);
}

export function withCheckpoints(
  order: OrderState,
  shipmentId: string,
  recordedAt: string,
  change: (checkpoints: readonly Checkpoint[]) => readonly Checkpoint[],
): OrderState {
  const shipment = order.shipments.find(({ id }) => id === shipmentId);
  if (!shipment) return order;
  const checkpoints = change(shipment.checkpoints);
  const scan = latestWithStatus(checkpoints);
  const { status, deliveredAt } = progressOf(shipment, scan, order);
  const next = withShipment(order, shipmentId, { checkpoints, status, deliveredAt });
  if (status === shipment.status && deliveredAt === shipment.deliveredAt) return next;
  return followingParcels(next, scan?.status === 'returned' ? scan.occurredAt : recordedAt);
}

export function withoutUnshipped(order: OrderState, line: Line, at: string): OrderState {
  const ordered = order.items.find(({ id }) => id === line.itemId)?.quantity ?? 0;
  // "The whole order" is about to mean less than such a parcel held.
  const shipments = order.shipments.map((shipment) => ({
    ...shipment,
    items: linesOf(shipment, order.items),
  }));
  const items = withQuantity(order.items, line.itemId, ordered - line.quantity);
  return followingParcels(withBill({ ...order, shipments }, items), at);
}

export function withAllDelivered(order: OrderState, at: string): OrderState {
  const shipments = order.shipments.map((shipment): Shipment =>
    holdsItsItems(shipment)
      ? { ...shipment, status: 'delivered', deliveredAt: shipment.deliveredAt ?? at }
      : shipment,
  );
  return withStatus({ ...order, shipments }, 'delivered', at);
}

/** Gives the order the status that its parcels add up to, unless the shop has had the last word. */
function followingParcels(order: OrderState, at: string): OrderState {
  if (order.status === 'cancelled' || isDeliveredByShop(order)) return order;

  const delivered = order.shipments.filter(({ status }) => status === 'delivered');
  const lastDelivery = delivered
    .map(({ deliveredAt }) => deliveredAt)
    .sort()
    .at(-1);
  if (lastDelivery && leftOutOf(delivered, order.items).size === 0) {
    // A carrier can correct the time of a delivery.
    const timeline = order.status === 'delivered' ? order.timeline.slice(0, -1) : order.timeline;
    return withStatus({ ...order, timeline, isDeliveredByScans: true }, 'delivered', lastDelivery);
  }
  const status = order.shipments.some(holdsItsItems) ? 'shipped' : 'confirmed';
  if (status === order.status) return order;
  return withStatus({ ...order, isDeliveredByScans: false }, status, at);
}

function progressOf(
  shipment: Shipment,
  scan: Checkpoint | undefined,
  order: OrderState,
): Pick<Shipment, 'status' | 'deliveredAt'> {
  if (shipment.status === 'cancelled') return shipment;
  if (scan?.status === 'delivered') return { status: 'delivered', deliveredAt: scan.occurredAt };
  // Carriers lag behind a shop that knows of the delivery. Only a return is news to it.
  const isSettled = shipment.status === 'delivered' && isDeliveredByShop(order);
  if (isSettled && scan?.status !== 'returned') return shipment;
  return { status: scan?.status ?? 'in_transit', deliveredAt: null };
}

function isDeliveredByShop({ status, isDeliveredByScans }: OrderState): boolean {
  return status === 'delivered' && !isDeliveredByScans;
}
