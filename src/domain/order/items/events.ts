import type { EventsOf, Handlers, Personal, TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { occurredAt } from '../../values/instant';
import { Quantity } from '../../values/quantity';
import { settlement, withSettlement } from '../books/settlement';
import { withStatuses } from '../fulfilment/events';
import { outcome } from '../fulfilment/outcome';
import { withoutUnshipped } from '../fulfilment/progress';
import { Line } from '../fulfilment/shipment';
import { type OrderState, withBill } from '../order-state';
import { withoutUnitNumbers } from '../payments/credit';
import { ChargeShares } from '../shares/shares';
import { allBut, countUnits, Units } from '../shares/units';
import { NewItem, withQuantity } from './item';
import { Charge } from './pricing';

/** What the charge at this place in the order's list comes to afterwards. */
const ChargeChange = z.object({ index: z.int(), amount: z.int(), base: z.int().optional() });
export type ChargeChange = TypeOf<typeof ChargeChange>;
const changedCharges = z.array(ChargeChange).optional();

export const ITEM_EVENTS = {
  ItemAdded: z.object({
    itemId: z.string(),
    ...NewItem.shape,
    charges: z.array(Charge).optional(),
  }),
  ItemQuantityChanged: z.object({
    itemId: z.string(),
    quantity: Quantity,
    changedCharges,
    settlement,
  }),
  ItemRemoved: z.object({ itemId: z.string(), settlement }),
  ItemCancelled: Line.extend({
    occurredAt,
    outcome,
    changedCharges,
    /** Which ones. An event of release 0.3 has none, and leaves the charges as they are. */
    units: Units.optional(),
    /** Set if these are its last units, and it is to be kept among the `formerItems`. */
    isKept: z.boolean().optional(),
    /** The order's shares, if it had stored none. */
    shares: ChargeShares.optional(),
    settlement,
  }),
  ChargesSet: z.object({
    charges: z.array(Charge),
    occurredAt,
    /** Absent where they follow from the new bill. */
    shares: ChargeShares.optional(),
    settlement,
  }),
};
export type ItemEvent = EventsOf<typeof ITEM_EVENTS>;

export const ITEM_HANDLERS: Handlers<OrderState, ItemEvent> = {
  ItemAdded: (order, { data: { itemId, charges, ...item }, version }) =>
    withBill(
      order,
      [...order.items, { id: itemId, position: version, ...item }],
      charges && [...order.charges, ...charges],
    ),
  ItemQuantityChanged: (order, event) => {
    const { itemId, quantity, changedCharges } = event.data;
    const items = withQuantity(order.items, itemId, quantity);
    return withSettlement(
      withBill(order, items, withChanges(order.charges, changedCharges)),
      event,
    );
  },
  ItemRemoved: (order, event) => {
    const { itemId } = event.data;
    const without = withBill(order, withQuantity(order.items, itemId, 0));
    return withSettlement(withoutChargesOf(itemId, without), event);
  },
  ItemCancelled: (order, event) => {
    const { data } = event;
    const fewer = withoutUnshipped(data.isKept ? withFormerItem(order, data.itemId) : order, data);
    const lowered = data.units ? withUnitsCancelled(fewer, data, data.units) : fewer;
    return withSettlement(withStatuses(lowered, data, event.occurredAt), event);
  },
  ChargesSet: (order, event) => {
    const { charges, shares } = event.data;
    const refixed = {
      ...withBill(order, order.items, charges),
      shares: shares ? { charges: shares, cancelled: [] } : null,
      credits: order.credits.map(withoutUnitNumbers),
    };
    return withSettlement(refixed, event);
  },
};

export function withChanges(
  charges: readonly Charge[],
  changes: readonly ChargeChange[] = [],
): Charge[] {
  const all = [...charges];
  for (const { index, ...figures } of changes) all[index] = { ...all[index]!, ...figures };
  return all;
}

function withFormerItem(order: OrderState, itemId: string): OrderState {
  const kept = order.items.filter(({ id }) => id === itemId);
  return { ...order, formerItems: [...(order.formerItems ?? []), ...kept] };
}

/** `order` has the lower quantity already. */
function withUnitsCancelled(
  order: OrderState,
  { itemId, changedCharges, shares: first = [] }: TypeOf<typeof ITEM_EVENTS.ItemCancelled>,
  units: Units,
): OrderState {
  const { charges, cancelled } = order.shares ?? { charges: first, cancelled: [] };
  const others = cancelled.filter((one) => one.itemId !== itemId);
  const lowered = withBill(order, order.items, withChanges(order.charges, changedCharges));
  const item = order.items.find(({ id }) => id === itemId);
  if (!item)
    return withoutChargesOf(itemId, { ...lowered, shares: { charges, cancelled: others } });

  const gone = [...(cancelled.find((one) => one.itemId === itemId)?.units ?? []), ...units];
  const count = item.quantity + countUnits(gone);
  // Taking the opposite twice joins the ranges that touch.
  const joined = allBut(count, allBut(count, gone));
  return { ...lowered, shares: { charges, cancelled: [...others, { itemId, units: joined }] } };
}

/** An item's own charges leave the order with it. */
function withoutChargesOf(itemId: string, order: OrderState): OrderState {
  const stays = (_: unknown, index: number): boolean => order.charges[index]!.itemId !== itemId;
  const shares = order.shares && { ...order.shares, charges: order.shares.charges.filter(stays) };
  return withBill({ ...order, shares }, order.items, order.charges.filter(stays));
}

export const PERSONAL_IN_ITEMS: Personal<ItemEvent> = {
  ItemAdded: {},
  ItemQuantityChanged: {},
  ItemRemoved: {},
  ItemCancelled: {},
  ChargesSet: {},
};
