import { z } from 'zod';
import type { EventsOf, Handlers, Personal } from '../../../kernel';
import { Quantity } from '../../values/quantity';
import { settled } from '../fulfilment/events';
import { outcome } from '../fulfilment/outcome';
import { withoutUnshipped } from '../fulfilment/progress';
import { Line } from '../fulfilment/shipment';
import { type OrderState, withBill } from '../order-state';
import { NewItem, withQuantity } from './item';
import { Charge } from './pricing';

export const ITEM_EVENTS = {
  ItemAdded: z.object({ itemId: z.string(), ...NewItem.shape }),
  ItemQuantityChanged: z.object({ itemId: z.string(), quantity: Quantity }),
  ItemRemoved: z.object({ itemId: z.string() }),
  ItemCancelled: Line.extend({ outcome }),
  ChargesSet: z.object({ charges: z.array(Charge) }),
};
export type ItemEvent = EventsOf<typeof ITEM_EVENTS>;

export const ITEM_HANDLERS: Handlers<OrderState, ItemEvent> = {
  ItemAdded: (order, { data: { itemId, ...item }, version }) =>
    withBill(order, [...order.items, { id: itemId, position: version, ...item }]),
  ItemQuantityChanged: (order, { data }) =>
    withBill(order, withQuantity(order.items, data.itemId, data.quantity)),
  ItemRemoved: (order, { data }) => withBill(order, withQuantity(order.items, data.itemId, 0)),
  ItemCancelled: (order, { data, occurredAt }) =>
    settled(withoutUnshipped(order, data), data, occurredAt),
  ChargesSet: (order, { data }) => withBill(order, order.items, data.charges),
};

export const PERSONAL_IN_ITEMS: Personal<ItemEvent> = {
  ItemAdded: {},
  ItemQuantityChanged: {},
  ItemRemoved: {},
  ItemCancelled: {},
  ChargesSet: {},
};
