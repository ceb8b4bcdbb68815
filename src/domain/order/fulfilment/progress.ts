import type { Quantity } from '../../values/quantity';
import { type OrderState, withBill } from '../order-state';
import { countOf, linesOf } from './packing';
import { type Carriage, holdsItsItems, type Line, type Shipment } from './shipment';

// The facts of fulfilment. What they do to the order's status is an event's outcome.

export function withNewShipment(
  order: OrderState,
  id: string,
  contents: Carriage & Pick<Shipment, 'items'>,
  shippedAt: string,
): OrderState {
  // While an order had one shipment, shipping it again after a change by hand replaced that.
  const replaced = order.shipments.find((shipment) => shipment.id === id);
  const shipment: Shipment = {
    id,
    ...contents,
    status: 'in_transit',
    shippedAt,
    deliveredAt: null,
    checkpoints: replaced?.checkpoints ?? [],
  };
  return { ...order, shipments: [...order.shipments.filter((one) => one !== replaced), shipment] };
}

export function withShipment(order: OrderState, id: string, to: Partial<Shipment>): OrderState {
  const shipments = order.shipments.map((one) => (one.id === id ? { ...one, ...to } : one));
  return { ...order, shipments };
}

/** For before the items change, after which "the whole order" is no longer what a parcel held. */
export function withLinesListed(order: OrderState): OrderState {
  const shipments = order.shipments.map((one) => ({ ...one, items: linesOf(one, order.items) }));
  return { ...order, shipments };
}

export function withoutUnshipped(order: OrderState, lines: readonly Line[]): OrderState {
  const cancelled = countOf(lines);
  const items = order.items.flatMap((item) => {
    if (!cancelled.has(item.id)) return item;
    const quantity = (item.quantity - cancelled.get(item.id)!) as Quantity;
    return quantity > 0 ? { ...item, quantity } : [];
  });
  return withBill(withLinesListed(order), items);
}

export function withAllDelivered(order: OrderState, at: string): OrderState {
  const shipments = order.shipments.map((shipment): Shipment =>
    holdsItsItems(shipment)
      ? { ...shipment, status: 'delivered', deliveredAt: shipment.deliveredAt ?? at }
      : shipment,
  );
  return { ...order, shipments };
}
