import { z } from 'zod';
import type { EventsOf, TypeOf } from '../../kernel';
import { Address } from '../values/address';
import { Currency } from '../values/currency';
import { Instant } from '../values/instant';
import { Quantity } from '../values/quantity';
import { Text } from '../values/text';
import { HistoryChange } from './fulfilment/carrier-history';
import { Scan } from './fulfilment/checkpoint';
import { Details } from './details';
import { NewItem } from './items/item';
import { OrderState } from './order-state';
import { Charge } from './items/pricing';
import { Carriage, Line } from './fulfilment/shipment';
import { TrackingNumber } from './tracking-number';

/** When it really happened, if the caller said. The event's own time is when it was recorded. */
const occurredAt = Instant.optional();

/** Events from before orders had several parcels name none. That parcel has its order's id. */
const shipmentId = z.string().optional();

export const Creation = z.object({
  trackingNumber: TrackingNumber,
  ...Details.partial().shape,
  customerId: Text.nullable(),
  currency: Currency,
  requiresShipping: z.boolean().optional(),
  createdAt: occurredAt,
});
export type Creation = TypeOf<typeof Creation>;

export const NewShipment = z.object({
  shipmentId,
  ...Carriage.shape,
  trackingUrl: Carriage.shape.trackingUrl.default(null),
  estimatedDelivery: Carriage.shape.estimatedDelivery.default(null),
  /** Null for the whole order. */
  items: z.array(Line).nullable().default(null),
  occurredAt,
});
export type NewShipment = TypeOf<typeof NewShipment>;

/** Null once the order is erased. */
const address = Address.nullable();

/**
 * These names and shapes are stored. To change one, see docs/extending.md. What is personal in each
 * is declared in personal-data.ts.
 */
export const ORDER_EVENTS = {
  OrderCreated: Creation,
  /** Has only the fields that changed. */
  DetailsChanged: Details.partial().refine((changes) => Object.keys(changes).length > 0),
  ItemAdded: z.object({ itemId: z.string(), ...NewItem.shape }),
  ItemQuantityChanged: z.object({ itemId: z.string(), quantity: Quantity }),
  ItemRemoved: z.object({ itemId: z.string() }),
  ItemCancelled: Line,
  ChargesSet: z.object({ charges: z.array(Charge) }),
  ShippingAddressSet: z.object({ address }),
  BillingAddressSet: z.object({ address }),
  OrderConfirmed: z.object({ occurredAt }),
  /** A parcel of an order that had none under way. */
  OrderShipped: NewShipment,
  /** A further parcel. */
  ShipmentAdded: NewShipment.required({ shipmentId: true }),
  /** Has only the fields that changed. */
  ShipmentChanged: z.object({ shipmentId: z.string(), ...Carriage.partial().shape }),
  ShipmentCancelled: z.object({ shipmentId: z.string() }),
  CheckpointAdded: z.object({ shipmentId, ...Scan.shape }),
  CheckpointsChanged: z.object({ shipmentId: z.string(), ...HistoryChange.shape }),
  OrderDelivered: z.object({ occurredAt }),
  OrderCancelled: z.object({ reason: Text.nullable(), occurredAt }),
  OrderDeleted: z.object({}),
  OrderErased: z.object({}),
  /** Stands for changes that were made while no events were kept. */
  OrderImported: OrderState,
};

export type OrderEvent = EventsOf<typeof ORDER_EVENTS>;
