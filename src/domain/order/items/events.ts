import type { EventsOf, Handlers, Personal } from 'ordertrail/kernel';
import { z } from 'zod';
import { occurredAt } from '../../values/instant';
import { Quantity } from '../../values/quantity';
import { settlement, withSettlement } from '../books/settlement';
import { withStatuses } from '../fulfilment/events';
import { outcome } from '../fulfilment/outcome';
import { withoutUnshipped } from '../fulfilment/progress';
import { type OrderState, withBill } from '../order-state';
import { ChargeShares } from '../shares/shares';
import {
  CancelledLine,
  changedCharges,
  withCancellation,
  withChanges,
  withNewCharges,
  withoutChargesOf,
} from './bill-changes';
import { NewItem, withQuantity } from './item';
import { Charge } from './pricing';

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
  /** An event of release 0.3 has no `units`, and leaves the charges as they are. */
  ItemCancelled: CancelledLine.partial({ units: true }).extend({
    occurredAt,
    outcome,
    changedCharges,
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
    return withSettlement(
      withoutChargesOf((id) => id === itemId, without),
      event,
    );
  },
  ItemCancelled: (order, event) => {
    const { data } = event;
    const { units } = data;
    const lowered = units
      ? withCancellation(order, { ...data, lines: [{ ...data, units }] })
      : withoutUnshipped(order, [data]);
    return withSettlement(withStatuses(lowered, data, event.occurredAt), event);
  },
  ChargesSet: (order, event) => {
    const { charges, shares } = event.data;
    return withSettlement(withNewCharges(order, charges, shares), event);
  },
};

export const PERSONAL_IN_ITEMS: Personal<ItemEvent> = {
  ItemAdded: {},
  ItemQuantityChanged: {},
  ItemRemoved: {},
  ItemCancelled: {},
  ChargesSet: {},
};
