import { randomUUID } from 'node:crypto';
import { changesTo, inEach } from '../../values/fields';
import { minorUnitsOf } from '../../values/money';
import type { Quantity } from '../../values/quantity';
import { followParcels } from '../fulfilment/following';
import { takeUnshipped } from '../fulfilment/packing';
import { withoutUnshipped } from '../fulfilment/progress';
import { allow, checkRoom, OrderRuleViolation } from '../order-errors';
import type { OrderState } from '../order-state';
import type { ItemEvent } from './events';
import { findItem, type ItemInput, MAX_ITEMS } from './item';
import { type ChargeInput, chargeOf, checkTotal, priceOf } from './pricing';

export function add(order: OrderState, input: ItemInput): ItemEvent {
  const unitPrice = minorUnitsOf(input.unitPrice, order.currency, 'unitPrice');
  const item = { sku: null, ...input, unitPrice };
  allow(order, 'add an item', 'pending');
  checkRoom('too_many_items', order.items.length + 1, MAX_ITEMS, 'items');
  checkTotal('quantity', order, priceOf(item));
  return { type: 'ItemAdded', data: { itemId: randomUUID(), ...item } };
}

export function changeQuantity(
  order: OrderState,
  itemId: string,
  quantity: Quantity,
): ItemEvent | null {
  allow(order, 'change an item', 'pending');
  const item = findItem(order.items, itemId);
  if (quantity === item.quantity) return null;
  checkTotal('quantity', order, priceOf({ ...item, quantity }) - priceOf(item));
  return { type: 'ItemQuantityChanged', data: { itemId, quantity } };
}

export function remove(order: OrderState, itemId: string): ItemEvent {
  allow(order, 'remove an item', 'pending');
  return { type: 'ItemRemoved', data: { itemId: findItem(order.items, itemId).id } };
}

export function cancel(order: OrderState, itemId: string, quantity?: Quantity): ItemEvent {
  allow(order, 'cancel an item', 'confirmed', 'shipped');
  const line = takeUnshipped(order, order.items)({ itemId, quantity });
  if (order.items.length === 1 && order.items[0]?.quantity === line.quantity) {
    throw new OrderRuleViolation('order_incomplete', 'No item would be left: cancel the order.');
  }
  const outcome = followParcels(withoutUnshipped(order, line));
  return { type: 'ItemCancelled', data: { ...line, outcome } };
}

export function setCharges(order: OrderState, input: readonly ChargeInput[]): ItemEvent | null {
  const charges = inEach('charges', input, (charge) => chargeOf(charge, order.currency));
  allow(order, 'set the charges', 'pending', 'confirmed', 'shipped', 'delivered');
  checkTotal('charges', { items: order.items, charges });
  return changesTo(order, { charges }) ? { type: 'ChargesSet', data: { charges } } : null;
}
