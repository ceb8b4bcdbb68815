import { InvalidValue } from '../../../kernel';
import { type Input, orNull, parseEach, parseFields } from '../../values/fields';
import { parseQuantity, type Quantity } from '../../values/quantity';
import { parseUuid } from '../../values/uuid';
import { findItem, type Item } from '../items/item';
import { OrderRuleViolation } from '../order-errors';
import type { OrderState } from '../order-state';
import { holdsItsItems, type Line, type Shipment } from './shipment';

// Which items are in which parcel.

/** Without a quantity, it asks for all of the item that is unshipped. */
export interface WantedLine {
  readonly itemId: string;
  readonly quantity: Quantity | null;
}

const LINE = { itemId: parseUuid, quantity: orNull(parseQuantity) };

export function parseLines(inputs: readonly Input<Line>[]): WantedLine[] {
  const lines = parseEach('items', inputs, (line) => parseFields<WantedLine>(line, LINE));
  if (lines.length === 0) throw new InvalidValue('must not be empty', 'items');
  if (new Set(lines.map(({ itemId }) => itemId)).size < lines.length) {
    throw new InvalidValue('must name each item once', 'items');
  }
  return lines;
}

export function linesOf(shipment: Shipment, items: readonly Item[]): readonly Line[] {
  return shipment.items ?? items.map(({ id, quantity }) => ({ itemId: id, quantity }));
}

/** How many of each item are in none of these parcels. Items of which there are none stay out. */
export function leftOutOf(
  shipments: readonly Shipment[],
  items: readonly Item[],
): Map<string, Quantity> {
  const left = new Map(items.map(({ id, quantity }) => [id, quantity]));
  for (const { itemId, quantity } of shipments.flatMap((shipment) => linesOf(shipment, items))) {
    const rest = (left.get(itemId) ?? 0) - quantity;
    if (rest > 0) left.set(itemId, rest as Quantity);
    else left.delete(itemId);
  }
  return left;
}

export function unshipped({ shipments, items }: OrderState): Map<string, Quantity> {
  return leftOutOf(shipments.filter(holdsItsItems), items);
}

/** Gives a function that settles a line's quantity, and refuses one that is not there to take. */
export function takeUnshipped(order: OrderState): (wanted: WantedLine) => Line {
  const left = unshipped(order);
  return ({ itemId, quantity }) => {
    const available = left.get(itemId);
    if (available && (quantity ?? 0) <= available)
      return { itemId, quantity: quantity ?? available };
    const ordered = findItem(order.items, itemId).quantity;
    const reason = `Item ${itemId} has ${available ?? 0} of ${ordered} unshipped.`;
    throw new OrderRuleViolation('not_enough_unshipped', reason);
  };
}

/** What a new parcel holds: the lines that are wanted, or all that is unshipped. */
export function pack(order: OrderState, wanted: readonly WantedLine[] | null): Shipment['items'] {
  if (wanted) return wanted.map(takeUnshipped(order));
  if (!order.shipments.some(holdsItsItems)) return null;
  const rest = [...unshipped(order)].map(([itemId, quantity]) => ({ itemId, quantity }));
  if (rest.length === 0)
    throw new OrderRuleViolation('not_enough_unshipped', 'Every item is in a parcel already.');
  return rest;
}
