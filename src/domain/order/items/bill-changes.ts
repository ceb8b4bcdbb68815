import type { TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { countOf } from '../fulfilment/packing';
import { withoutUnshipped } from '../fulfilment/progress';
import { Line } from '../fulfilment/shipment';
import { type OrderState, withBill } from '../order-state';
import { withoutUnitNumbers } from '../payments/credit';
import type { ChargeShares } from '../shares/shares';
import { allBut, countUnits, Units } from '../shares/units';
import { itemsById } from './item';
import type { Charge } from './pricing';

// What cancelling units and replacing the charges do to an order. Stored events replay through these
// functions, so their results must never change.

/** What the charge at this place in the order's list comes to afterwards. */
const ChargeChange = z.object({ index: z.int(), amount: z.int(), base: z.int().optional() });
export type ChargeChange = TypeOf<typeof ChargeChange>;
export const changedCharges = z.array(ChargeChange).optional();

export const CancelledLine = Line.extend({
  /** Which of the item's units are cancelled. */
  units: Units,
  /** Set if these are its last units, and it is to be kept among the `formerItems`. */
  isKept: z.boolean().optional(),
});
export type CancelledLine = TypeOf<typeof CancelledLine>;

export interface Cancellation {
  /** Each item at most once. */
  readonly lines: readonly CancelledLine[];
  readonly changedCharges?: readonly ChargeChange[];
  /** The order's shares before the cancellation, if it had stored none. */
  readonly shares?: ChargeShares;
}

export function withCancellation(before: OrderState, cancellation: Cancellation): OrderState {
  const { lines, changedCharges, shares: first = [] } = cancellation;
  const order = withoutUnshipped(withFormerItems(before, lines), lines);
  const stored = order.shares ?? { charges: first, cancelled: [] };
  const earlier = new Map(stored.cancelled.map(({ itemId, units }) => [itemId, units]));
  const [named, left] = [countOf(lines), itemsById(order.items)];
  const updated = lines.flatMap(({ itemId, units }) => {
    const item = left.get(itemId);
    if (!item) return [];
    const gone = [...(earlier.get(itemId) ?? []), ...units];
    const count = item.quantity + countUnits(gone);
    // Taking the opposite twice joins the ranges that touch.
    return { itemId, units: allBut(count, allBut(count, gone)) };
  });
  const cancelled = [...stored.cancelled.filter(({ itemId }) => !named.has(itemId)), ...updated];
  const lowered = {
    ...order,
    charges: withChanges(order.charges, changedCharges),
    shares: { charges: stored.charges, cancelled },
  };
  return withoutChargesOf((itemId) => named.has(itemId) && !left.has(itemId), lowered);
}

/** Without `shares`, they follow from the new bill. */
export function withNewCharges(
  order: OrderState,
  charges: readonly Charge[],
  shares: ChargeShares | undefined,
): OrderState {
  return {
    ...withBill(order, order.items, charges),
    shares: shares ? { charges: shares, cancelled: [] } : null,
    credits: order.credits.map(withoutUnitNumbers),
  };
}

export function withChanges(
  charges: readonly Charge[],
  changes: readonly ChargeChange[] = [],
): Charge[] {
  const all = [...charges];
  for (const { index, ...figures } of changes) all[index] = { ...all[index]!, ...figures };
  return all;
}

/** An item's own charges leave the order with it. */
export function withoutChargesOf(
  isGone: (itemId: string) => boolean,
  order: OrderState,
): OrderState {
  const stays = (_: unknown, index: number): boolean => {
    const { itemId } = order.charges[index]!;
    return !itemId || !isGone(itemId);
  };
  const shares = order.shares && { ...order.shares, charges: order.shares.charges.filter(stays) };
  return withBill({ ...order, shares }, order.items, order.charges.filter(stays));
}

function withFormerItems(order: OrderState, lines: readonly CancelledLine[]): OrderState {
  const items = itemsById(order.items);
  const kept = lines.flatMap(({ itemId, isKept }) => (isKept && items.get(itemId)) || []);
  return kept[0] ? { ...order, formerItems: [...(order.formerItems ?? []), ...kept] } : order;
}
