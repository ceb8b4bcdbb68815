import { InvalidValue } from 'ordertrail/kernel';
import type { Quantity } from '../../values/quantity';
import { findItem, type Item } from '../items/item';
import { OrderRuleViolation } from '../order-errors';
import type { OrderState } from '../order-state';
import { holdsItsItems, isBox, type Line, type Shipment } from './shipment';

// Which items are in which parcel.

/** Without a quantity, it asks for all of the item that is unshipped. */
export interface WantedLine {
  readonly itemId: string;
  readonly quantity?: Quantity;
}

export function checkEachItemOnce(lines: readonly WantedLine[], field = 'items'): void {
  if (new Set(lines.map(({ itemId }) => itemId)).size < lines.length) {
    throw new InvalidValue('must name each item once', field);
  }
}

export function linesOf(shipment: Shipment, items: readonly Item[]): readonly Line[] {
  return shipment.items ?? items.map(({ id, quantity }) => ({ itemId: id, quantity }));
}

export function requiresShipping(item: Item, order: OrderState): boolean {
  return item.requiresShipping ?? order.requiresShipping;
}

/** Whether the order takes an address and a parcel. An order with no items goes by its own `requiresShipping`. */
export function needsShipping(order: OrderState): boolean {
  if (order.items.length === 0) return order.requiresShipping;
  return order.items.some((item) => requiresShipping(item, order));
}

/** An order that needs no shipping can be shipped all the same, but for items that say otherwise. */
export function shippable(order: OrderState): readonly Item[] {
  const byDefault = order.requiresShipping || !needsShipping(order);
  return order.items.filter((item) => item.requiresShipping ?? byDefault);
}

/** The items that have to arrive in parcels. */
export function goodsOf(order: OrderState): readonly Item[] {
  return needsShipping(order) || order.shipments.some(holdsItsItems) ? shippable(order) : [];
}

/** How many of each item these parcels hold. */
export function countIn(
  shipments: readonly Shipment[],
  items: readonly Item[],
): Map<string, number> {
  const counts = new Map<string, number>();
  for (const shipment of shipments) countOf(linesOf(shipment, items), counts);
  return counts;
}

/** Adds to `counts`, if it is given. */
export function countOf(
  lines: readonly Line[],
  counts = new Map<string, number>(),
): Map<string, number> {
  for (const { itemId, quantity } of lines)
    counts.set(itemId, (counts.get(itemId) ?? 0) + quantity);
  return counts;
}

/** How many of each item are in none of these parcels. Items of which there are none stay out. */
export function leftOutOf(
  shipments: readonly Shipment[],
  items: readonly Item[],
): Map<string, Quantity> {
  const packed = countIn(shipments, items);
  const left = new Map<string, Quantity>();
  for (const { id, quantity } of items) {
    const rest = quantity - (packed.get(id) ?? 0);
    if (rest > 0) left.set(id, rest as Quantity);
  }
  return left;
}

/** How many of each of these items are in no parcel that is on its way or delivered. */
export function unshipped(order: OrderState, items = goodsOf(order)): Map<string, Quantity> {
  return leftOutOf(order.shipments.filter(holdsItsItems), items);
}

/**
 * Whether the order was delivered with goods unshipped, as an import or release 0.3 can have done.
 * Those can still be shipped or cancelled. A parcel that came back after the delivery is no such case.
 */
export function isDeliveredInPart(order: OrderState): boolean {
  if (order.status !== 'delivered') return false;
  const deliveredAt = order.timeline.at(-1)?.at ?? '';
  const hasLiveParcel = order.shipments.some(holdsItsItems);
  const cameBackLater = ({ checkpoints }: Shipment): boolean =>
    checkpoints.some((scan) => scan.status === 'returned' && scan.occurredAt >= deliveredAt);
  const sent = order.shipments.filter((one) => holdsItsItems(one) || cameBackLater(one));
  return hasLiveParcel && leftOutOf(sent, goodsOf(order)).size > 0;
}

/** How many of each item came back, from a carrier or the customer. A unit can count twice. */
export function returned({ shipments, items, returns }: OrderState): Map<string, number> {
  const counts = new Map<string, number>();
  for (const one of shipments) if (one.status === 'returned') countOf(linesOf(one, items), counts);
  for (const one of returns) if (one.status === 'received') countOf(one.items, counts);
  return counts;
}

/** Whether all that this parcel names is unshipped. */
export function hasUnshipped(order: OrderState, parcel: Shipment): boolean {
  const left = unshipped(order, order.items);
  const lines = linesOf(parcel, order.items);
  return lines.every(({ itemId, quantity }) => quantity <= (left.get(itemId) ?? 0));
}

/** Gives a function that settles a line's quantity, and refuses one that is not among `items`. */
export function takeUnshipped(
  order: OrderState,
  items: readonly Item[],
): (line: WantedLine) => Line {
  const left = unshipped(order, items);
  return ({ itemId, quantity }) => {
    const available = left.get(itemId);
    if (available && (quantity ?? 0) <= available)
      return { itemId, quantity: quantity ?? available };
    const item = findItem(order.items, itemId);
    const reason = items.includes(item)
      ? `Item ${itemId} has ${available ?? 0} of ${item.quantity} unshipped.`
      : `Item ${itemId} needs no shipping.`;
    throw new OrderRuleViolation('not_enough_unshipped', reason);
  };
}

/** What a new parcel holds: the lines that are wanted, or all that is unshipped. */
export function pack(order: OrderState, wanted?: readonly WantedLine[]): Shipment['items'] {
  const live = order.shipments.filter(holdsItsItems);
  if (wanted?.length === 0 && live.every(isBox)) {
    const reason = 'Cannot add a further box: no parcel that names goods is out.';
    throw new OrderRuleViolation('invalid_status', reason);
  }
  const items = shippable(order);
  if (wanted) return wanted.map(takeUnshipped(order, items));
  if (live.length === 0 && items.length === order.items.length) return null;
  const rest = [...unshipped(order, items)].map(([itemId, quantity]) => ({ itemId, quantity }));
  if (rest.length > 0) return rest;
  const reason = items[0] ? 'Every item is in a parcel already.' : 'No item needs shipping.';
  throw new OrderRuleViolation('not_enough_unshipped', reason);
}
