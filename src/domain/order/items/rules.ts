import { randomUUID } from 'node:crypto';
import { changesTo, type Input } from '../../values/fields';
import { type Occurrence, occurrenceOf } from '../../values/instant';
import { type Decimal, minorUnitsOf } from '../../values/money';
import type { Quantity } from '../../values/quantity';
import { followParcels } from '../fulfilment/following';
import { countIn, takeUnshipped, type WantedLine } from '../fulfilment/packing';
import { withoutUnshipped } from '../fulfilment/progress';
import { allowWhileUnshipped } from '../fulfilment/rules';
import { checkRoom, OrderRuleViolation } from '../order-errors';
import { allow, type OrderState } from '../order-state';
import { CreditedUnits } from '../payments/credited-units';
import { sharesToKeep } from '../shares/keeping';
import { type Part, Valuation } from '../shares/valuation';
import {
  type ChargeInput,
  chargesOf,
  checkChargeCount,
  type ItemChargeInput,
  ownChargesOf,
} from './charges';
import { type ChargeChange, type ItemEvent, withChanges } from './events';
import { findItem, type Item, MAX_ITEMS, type NewItem } from './item';
import { type Charge, checkTotal, priceOf } from './pricing';

export type ItemInput = Input<Omit<NewItem, 'unitPrice'>> & {
  readonly unitPrice: Decimal;
  readonly charges?: readonly ItemChargeInput[];
};

export function add(order: OrderState, { charges: own = [], ...input }: ItemInput): ItemEvent {
  const { currency } = order;
  const itemId = randomUUID();
  const unitPrice = minorUnitsOf(input.unitPrice, currency, 'unitPrice');
  const item = { sku: null, ...input, unitPrice };
  const charges = own[0] && ownChargesOf(own, { id: itemId, ...item }, currency);
  allow(order, 'add an item', 'pending');
  checkRoom('too_many_items', order.items.length + 1, MAX_ITEMS, 'items');
  checkTotal('quantity', order, priceOf(item));
  if (!charges) return { type: 'ItemAdded', data: { itemId, ...item } };

  checkChargeCount(order.charges.length + charges.length);
  checkTotal('charges', { ...order, charges: [...order.charges, ...charges] }, priceOf(item));
  return { type: 'ItemAdded', data: { itemId, ...item, charges } };
}

export function changeQuantity(
  order: OrderState,
  itemId: string,
  quantity: Quantity,
): ItemEvent | null {
  allow(order, 'change an item', 'pending');
  const item = findItem(order.items, itemId);
  if (quantity === item.quantity) return null;
  const increase = priceOf({ ...item, quantity }) - priceOf(item);
  checkTotal('quantity', order, increase);

  const changes = changing(order, ownPartsAt(quantity, item, order.charges));
  const charges = withChanges(order.charges, changes.changedCharges);
  checkTotal('quantity', { ...order, charges }, increase);
  return { type: 'ItemQuantityChanged', data: { itemId, quantity, ...changes } };
}

export function remove(order: OrderState, itemId: string): ItemEvent {
  allow(order, 'remove an item', 'pending');
  return { type: 'ItemRemoved', data: { itemId: findItem(order.items, itemId).id } };
}

export function cancel(order: OrderState, wanted: WantedLine, when: Occurrence): ItemEvent {
  allowWhileUnshipped(order, 'cancel an item');
  const line = takeUnshipped(order, order.items)(wanted);
  if (order.items.length === 1 && order.items[0]?.quantity === line.quantity) {
    throw new OrderRuleViolation('order_incomplete', 'No item would be left: cancel the order.');
  }
  const item = findItem(order.items, line.itemId);
  const valuation = new Valuation(order);
  const { units } = new CreditedUnits(order, valuation).toCancel(item, line.quantity);
  const lowered = valuation
    .partsOf(item, units)
    .filter(({ amount, base }) => amount + base > 0)
    .map(({ index, amount, base }) => {
      const charge = order.charges[index]!;
      return { index, amount: charge.amount - amount, base: (charge.base ?? 0) - base };
    });
  const data = {
    ...line,
    ...occurrenceOf(when),
    outcome: followParcels(withoutUnshipped(order, line)),
    ...(line.quantity === item.quantity &&
      countIn(order.shipments, order.items).has(item.id) && { isKept: true }),
    ...changing(order, lowered),
    units,
    ...(!order.shares && { shares: valuation.sharesToStore() }),
  };
  return { type: 'ItemCancelled', data };
}

/** `own` are charges of the items that have been checked already, as at the order's creation. */
export function setCharges(
  order: OrderState,
  input: readonly ChargeInput[],
  when: Occurrence,
  own: readonly Charge[] = [],
): ItemEvent | null {
  const charges = [...own, ...chargesOf(input, order.items, order.currency)];
  allow(order, 'set the charges', 'pending', 'confirmed', 'shipped', 'delivered');
  checkChargeCount(charges.length);
  checkTotal('charges', { items: order.items, charges });
  if (!changesTo(order, { charges })) return null;
  const shares = order.status === 'pending' ? undefined : sharesToKeep(order, charges);
  return {
    type: 'ChargesSet',
    data: { charges, ...occurrenceOf(when), ...(shares && { shares }) },
  };
}

/** What the item's own charges would come to with another quantity. */
function ownPartsAt(quantity: Quantity, item: Item, charges: readonly Charge[]): readonly Part[] {
  const own = charges.map(({ itemId, amount, base = 0 }) =>
    itemId === item.id ? [[item.position, amount, base] as const] : [],
  );
  const shares = { charges: own, cancelled: [] };
  return new Valuation({ items: [item], charges, shares }).partsOf(item, [[0, quantity]]);
}

/** For an event whose change leaves these figures. A charge that has no base gets none. */
function changing(
  { charges }: OrderState,
  figures: readonly Part[],
): { changedCharges?: ChargeChange[] } {
  const changedCharges = figures.map(({ index, amount, base }) =>
    charges[index]!.base === undefined ? { index, amount } : { index, amount, base },
  );
  return changedCharges.length > 0 ? { changedCharges } : {};
}
