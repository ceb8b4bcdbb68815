import type { EventsOf, Handlers, Personal, TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { occurredAt } from '../../values/instant';
import { settlement, withSettlement } from '../books/settlement';
import { Outcome, withOutcome } from '../fulfilment/outcome';
import { withLinesListed } from '../fulfilment/progress';
import {
  CancelledLine,
  changedCharges,
  withCancellation,
  withNewCharges,
} from '../items/bill-changes';
import { Item, NewItem } from '../items/item';
import { Charge } from '../items/pricing';
import { type OrderState, withBill } from '../order-state';
import { ChargeShares } from '../shares/shares';

const AddedItem = z.object({
  itemId: z.string(),
  position: Item.shape.position,
  ...NewItem.shape,
  charges: z.array(Charge).optional(),
});
export type AddedItem = TypeOf<typeof AddedItem>;

const Edit = z.object({
  cancelled: z.array(CancelledLine),
  changedCharges,
  /** The list that replaced the charges, before those of the added items joined it. */
  charges: z.array(Charge).optional(),
  added: z.array(AddedItem),
  /** The shares that each step of the edit stores, if it stores any. */
  shares: z.object({
    beforeCancelling: ChargeShares.optional(),
    ofNewCharges: ChargeShares.optional(),
    afterAdding: ChargeShares.optional(),
  }),
});
export type Edit = TypeOf<typeof Edit>;

export const EDIT_EVENTS = {
  OrderEdited: Edit.extend({
    /** Of an exchange: the return that the added items make up for. */
    returnId: z.string().optional(),
    occurredAt,
    outcome: Outcome,
    settlement,
  }),
};
export type EditEvent = EventsOf<typeof EDIT_EVENTS>;

export const EDIT_HANDLERS: Handlers<OrderState, EditEvent> = {
  OrderEdited: (order, event) => {
    const { outcome, occurredAt: at = event.occurredAt } = event.data;
    const edited = stepsOfEdit(event.data).reduce((state, step) => step(state), order);
    return withSettlement(withOutcome(edited, outcome, at), event);
  },
};

export const PERSONAL_IN_EDITS: Personal<EditEvent> = { OrderEdited: {} };

/** An edit cancels, replaces the charges and adds, in that sequence. */
export function stepsOfEdit(edit: Edit): ((order: OrderState) => OrderState)[] {
  const { cancelled: lines, changedCharges, charges, added, shares } = edit;
  const cancellation = { lines, changedCharges, shares: shares.beforeCancelling };
  return [
    (order) => (lines[0] ? withCancellation(order, cancellation) : order),
    (order) => (charges ? withNewCharges(order, charges, shares.ofNewCharges) : order),
    (order) => (shares.afterAdding ? withAdded(order, added, shares.afterAdding) : order),
  ];
}

export function itemsAndChargesOf(added: readonly AddedItem[]): [Item[], Charge[]] {
  return [
    added.map(({ itemId, charges: _charges, ...item }) => ({ id: itemId, ...item })),
    added.flatMap(({ charges = [] }) => charges),
  ];
}

export function withAdded(
  order: OrderState,
  added: readonly AddedItem[],
  shares: ChargeShares,
): OrderState {
  const [items, charges] = itemsAndChargesOf(added);
  return {
    ...withBill(withLinesListed(order), [...order.items, ...items], [...order.charges, ...charges]),
    shares: { charges: shares, cancelled: order.shares?.cancelled ?? [] },
  };
}
