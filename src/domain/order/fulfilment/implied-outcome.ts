import { type OrderState, withStatus } from '../order-state';
import { leftOutOf } from './packing';
import { withShipment } from './progress';
import { holdsItsItems } from './shipment';

// Release 0.2 stored no outcome in its events, and worked it out as below. Never change this:
// today's rules are in following.ts.

export function impliedByScans(order: OrderState, id: string, recordedAt: string): OrderState {
  const shipment = order.shipments.find((one) => one.id === id);
  if (!shipment || shipment.status === 'cancelled') return order;
  const scan = shipment.checkpoints.findLast(({ status }) => status !== null);
  const status = scan?.status ?? 'in_transit';
  const isSettled = shipment.status === 'delivered' && isDeliveredByShop(order);
  if (isSettled && status !== 'delivered' && status !== 'returned') return order;

  const deliveredAt = scan?.status === 'delivered' ? scan.occurredAt : null;
  if (status === shipment.status && deliveredAt === shipment.deliveredAt) return order;
  const at = scan?.status === 'returned' ? scan.occurredAt : recordedAt;
  return impliedByParcels(withShipment(order, id, { status, deliveredAt }), at);
}

export function impliedByParcels(order: OrderState, at: string): OrderState {
  if (order.status === 'cancelled' || isDeliveredByShop(order)) return order;

  const delivered = order.shipments.filter(({ status }) => status === 'delivered');
  const times = delivered.map(({ deliveredAt }) => deliveredAt);
  const lastDelivery = times.sort().at(-1);
  if (lastDelivery && leftOutOf(delivered, order.items).size === 0) {
    const timeline = order.status === 'delivered' ? order.timeline.slice(0, -1) : order.timeline;
    return withStatus({ ...order, timeline, isDeliveredByScans: true }, 'delivered', lastDelivery);
  }
  const status = order.shipments.some(holdsItsItems) ? 'shipped' : 'confirmed';
  if (status === order.status) return order;
  return withStatus({ ...order, isDeliveredByScans: false }, status, at);
}

function isDeliveredByShop({ status, isDeliveredByScans }: OrderState): boolean {
  return status === 'delivered' && !isDeliveredByScans;
}
