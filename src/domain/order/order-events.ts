import type { EventsOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { occurredAt } from '../values/instant';
import { Text } from '../values/text';
import { AddressChange } from './addresses';
import { settlement } from './books/settlement';
import { Details } from './details';
import { EDIT_EVENTS } from './edits/events';
import { FULFILMENT_EVENTS } from './fulfilment/events';
import { ITEM_EVENTS } from './items/events';
import { Creation } from './order-input';
import { OrderState } from './order-state';
import { PAYMENT_EVENTS } from './payments/events';
import { RETURN_EVENTS } from './returns/events';

/** These names and shapes are stored. To change one, see docs/extending.md. */
export const ORDER_EVENTS = {
  OrderCreated: Creation.extend({
    isImported: z.boolean().optional(),
    isNumberChosen: OrderState.shape.isNumberChosen,
  }),
  /** Has only the fields that changed. */
  DetailsChanged: Details.partial().refine((changes) => Object.keys(changes).length > 0),
  ...ITEM_EVENTS,
  ...EDIT_EVENTS,
  ShippingAddressSet: AddressChange,
  BillingAddressSet: AddressChange,
  OrderConfirmed: z.object({ occurredAt, settlement }),
  ...FULFILMENT_EVENTS,
  ...PAYMENT_EVENTS,
  ...RETURN_EVENTS,
  OrderCancelled: z.object({ reason: Text.nullable(), occurredAt, settlement }),
  OrderDeleted: z.object({}),
  OrderErased: z.object({}),
  /** Stands for changes that were made while no events were kept. */
  OrderImported: OrderState,
};
export type OrderEvent = EventsOf<typeof ORDER_EVENTS>;
