import { randomUUID } from 'node:crypto';
import { changesTo, type Input } from '../../values/fields';
import { type Occurrence, occurrenceOf } from '../../values/instant';
import { type Decimal, minorUnitsOf } from '../../values/money';
import type { Quantity } from '../../values/quantity';
import { followParcels } from '../fulfilment/following';
import { countIn, takeUnshipped, type WantedLine } from '../fulfilment/packing';
import { withoutUnshipped } from '../fulfilment/progress';
import { allowWhileUnshipped } from '../fulfilment/rules';
import type { Line } from '../fulfilment/shipment';
import { checkRoom, OrderRuleViolation } from '../order-errors';
import { allow, type OrderState } from '../order-state';
import { CreditedUnits } from '../payments/credited-units';
import { sharesToKeep } from '../shares/keeping';
import type { ChargeShares } from '../shares/shares';
import { type Part, Valuation } from '../shares/valuation';
import { type Cancellation, type ChargeChange, withChanges } from './bill-changes';
import {
  type ChargeInput,
  chargesOf,
  checkChargeCount,
  type ItemChargeInput,
  ownChargesOf,
} from './charges';
import type { ItemEvent } from './events';
import { findItem, type Item, MAX_ITEMS, type NewItem } from './item';
import { type Charge, checkTotal, priceOf } from './pricing';

export type ItemInput = Input<Omit<NewItem, 'unitPrice'>> & {
  readonly unitPrice: Decimal;
  readonly charges?: readonly ItemChargeInput[];
};

export function add(order: OrderState, input: ItemInput): ItemEvent {
  const item = newItemOf(input, order);
  allow(order, 'add an item', 'pending');
  checkRoom('too_many_items', order.items.length + 1, MAX_ITEMS, 'items');
  checkTotal('quantity', order, priceOf(item));
  if (item.charges) {
    const charges = [...order.charges, ...item.charges];
    checkChargeCount(charges.length);
    checkTotal('charges', { ...order, charges }, priceOf(item));
  }
  return { type: 'ItemAdded', data: item };
}

export function newItemOf(
  { charges: own = [], ...input }: ItemInput,
  { currency }: OrderState,
): NewItem & { itemId: string; charges?: Charge[] } {
  const itemId = randomUUID();
  const unitPrice = minorUnitsOf(input.unitPrice, currency, 'unitPrice');
  const item = { itemId, sku: null, ...input, unitPrice };
  return own[0] ? { ...item, charges: ownChargesOf(own, { id: itemId, ...item }, currency) } : item;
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
  const { lines, ...figures } = cancellationOf(order, [wanted]);
  const outcome = followParcels(withoutUnshipped(order, lines));
  const data = { ...lines[0]!, ...occurrenceOf(when), outcome, ...figures };
  return { type: 'ItemCancelled', data };
}

/** `wanted` names each item at most once. `adding` is how many items the same change adds. */
export function cancellationOf(
  order: OrderState,
  wanted: readonly WantedLine[],
  adding = 0,
): Cancellation {
  allowWhileUnshipped(order, 'cancel an item');
  const taken = wanted.map(takeUnshipped(order, order.items));
  const isWhole = ({ itemId, quantity }: Line): boolean =>
    findItem(order.items, itemId).quantity === quantity;
  if (taken.filter(isWhole).length === order.items.length + adding) {
    throw new OrderRuleViolation('order_incomplete', 'No item would be left: cancel the order.');
  }
  const valuation = new Valuation(order);
  const credited = new CreditedUnits(order, valuation);
  const portions = taken.map(({ itemId, quantity }) => {
    const item = findItem(order.items, itemId);
    return { item, units: credited.toCancel(item, quantity).units };
  });
  const lowered = valuation
    .partsOfAll(portions)
    .filter(({ amount, base }) => amount + base > 0)
    .map(({ index, amount, base }) => {
      const charge = order.charges[index]!;
      return { index, amount: charge.amount - amount, base: (charge.base ?? 0) - base };
    });
  const inParcels = countIn(order.shipments, order.items);
  return {
    lines: taken.map((line, n) => ({
      ...line,
      units: portions[n]!.units,
      ...(isWhole(line) && inParcels.has(line.itemId) && { isKept: true }),
    })),
    ...changing(order, lowered),
    ...(!order.shares && { shares: valuation.sharesToStore() }),
  };
}

/** `own` are charges of the items that have been checked already, as at the order's creation. */
export function setCharges(
  order: OrderState,
  input: readonly ChargeInput[],
  when: Occurrence,
  own: readonly Charge[] = [],
): ItemEvent | null {
  const replaced = newChargesOf(order, input, own);
  return replaced && { type: 'ChargesSet', data: { ...replaced, ...occurrenceOf(when) } };
}

/** Null if the order has just these charges already. */
export function newChargesOf(
  order: OrderState,
  input: readonly ChargeInput[],
  own: readonly Charge[] = [],
): { charges: Charge[]; shares?: ChargeShares } | null {
  const charges = [...own, ...chargesOf(input, order.items, order.currency)];
  allow(order, 'set the charges', 'pending', 'confirmed', 'shipped', 'delivered');
  checkChargeCount(charges.length);
  checkTotal('charges', { items: order.items, charges });
  if (!changesTo(order, { charges })) return null;
  const shares = order.status === 'pending' ? undefined : sharesToKeep(order, charges);
  return shares ? { charges, shares } : { charges };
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
