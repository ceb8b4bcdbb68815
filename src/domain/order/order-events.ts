import { z } from 'zod';
import type { EventsOf } from '../event';
import { Address } from '../values/address';
import { Currency } from '../values/currency';
import { Instant } from '../values/instant';
import { Quantity } from '../values/quantity';
import { Text } from '../values/text';
import { OrderState, Shipment } from './order-state';
import { TrackingNumber } from './tracking-number';

/** These names and shapes are stored. To change one, see docs/extending.md. */
export const ORDER_EVENTS = {
  OrderCreated: z.object({
    trackingNumber: TrackingNumber,
    customerId: Text.nullable(),
    currency: Currency,
  }),
  ItemAdded: z.object({
    itemId: z.string(),
    sku: Text.nullable(),
    productName: Text,
    unitPrice: z.int(),
    quantity: Quantity,
  }),
  ItemQuantityChanged: z.object({ itemId: z.string(), quantity: Quantity }),
  ItemRemoved: z.object({ itemId: z.string() }),
  ShippingAddressSet: z.object({ address: Address }),
  BillingAddressSet: z.object({ address: Address }),
  OrderConfirmed: z.object({}),
  OrderShipped: Shipment,
  CheckpointAdded: z.object({
    checkpointId: z.string(),
    description: Text,
    location: Text.nullable(),
    /** Null when the carrier gave no time: the event's own time stands in. */
    occurredAt: Instant.nullable(),
  }),
  OrderDelivered: z.object({}),
  OrderCancelled: z.object({ reason: Text.nullable() }),
  OrderDeleted: z.object({}),
  /** Stands for changes that were made while no events were kept. */
  OrderImported: OrderState,
};

export type OrderEvent = EventsOf<typeof ORDER_EVENTS>;
