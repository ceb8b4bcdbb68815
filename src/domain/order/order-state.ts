import type { TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { Address } from '../values/address';
import { Currency } from '../values/currency';
import { Text } from '../values/text';
import { Entry } from './books/entry';
import { DETAILS_IN_STATE } from './details';
import { Item } from './items/item';
import { Charge, totalOf } from './items/pricing';
import { Shipment } from './fulfilment/shipment';
import { OrderNotFound, OrderRuleViolation } from './order-errors';
import { Credit } from './payments/credit';
import { Transaction } from './payments/transaction';
import { Return } from './returns/return';
import { Shares } from './shares/shares';
import { TrackingNumber } from './tracking-number';

export const ORDER_STATUSES = [
  'pending',
  'confirmed',
  'shipped',
  'delivered',
  'cancelled',
] as const;

export type OrderStatus = (typeof ORDER_STATUSES)[number];

export const StatusChange = z.object({ status: z.enum(ORDER_STATUSES), at: z.string() });
export type StatusChange = TypeOf<typeof StatusChange>;

/** A field that is added takes a default: its value in a new order, and in one stored without it. */
export const OrderState = z.object({
  trackingNumber: TrackingNumber,
  /** Set if the shop chose a number that looks like a generated one. See `isGuessable`. */
  isNumberChosen: z.boolean().optional(),
  ...DETAILS_IN_STATE,
  requiresShipping: z.boolean().default(true),
  status: z.enum(ORDER_STATUSES),
  /** A carrier can take a delivery back. One that the shop has declared stands. */
  isDeliveredByScans: z.boolean().default(false),
  currency: Currency,
  items: z.array(Item),
  /** Items that were cancelled in full, but that a cancelled or returned parcel still lists. */
  formerItems: z.array(Item).optional(),
  charges: z.array(Charge).default([]),
  /** In minor units. */
  total: z.int(),
  /** Which items bear how much of each tax and discount. Null while that follows from the bill. */
  shares: Shares.nullable().default(null),
  shippingAddress: Address.nullable(),
  billingAddress: Address.nullable(),
  /** Addresses that were changed after a parcel had left. Its scans may name them. */
  formerAddresses: z.array(Address).default([]),
  shipments: z.array(Shipment),
  transactions: z.array(Transaction).default([]),
  credits: z.array(Credit).default([]),
  /** What the bill and the credits have added to the books. Read them with `entriesOf`. */
  entries: z.array(Entry).default([]),
  returns: z.array(Return).default([]),
  /** In the order of the changes. A status comes again after a parcel has come back. */
  timeline: z.array(StatusChange),
  cancellationReason: Text.nullable(),
  /** When the order was placed, which can be long before it was recorded. */
  createdAt: z.string(),
  isDeleted: z.boolean(),
  erasedAt: z.string().nullable().default(null),
  /** When it was brought in from another system, if it was. */
  importedAt: z.string().optional(),
});
export type OrderState = TypeOf<typeof OrderState>;

/** What `OrderCreated` is applied to. */
export const BEFORE_CREATION: OrderState = OrderState.parse({
  trackingNumber: '',
  customerId: null,
  status: 'pending',
  currency: { code: '', decimals: 0 },
  items: [],
  total: 0,
  shippingAddress: null,
  billingAddress: null,
  shipments: [],
  timeline: [],
  cancellationReason: null,
  createdAt: '',
  isDeleted: false,
} satisfies z.input<typeof OrderState>);

/** Every item that the order or one of its parcels lists. */
export function listedItems({ items, formerItems }: OrderState): readonly Item[] {
  return formerItems ? [...items, ...formerItems] : items;
}

export function withBill(
  order: OrderState,
  items: readonly Item[],
  charges = order.charges,
): OrderState {
  return { ...order, items, charges, total: totalOf({ items, charges }) };
}

export function withStatus(order: OrderState, status: OrderStatus, at: string): OrderState {
  return { ...order, status, timeline: [...order.timeline, { status, at }] };
}

/** The latest step by which a delivered order got further goods to ship, as in an exchange. */
export function reopeningOf(timeline: readonly StatusChange[]): StatusChange | undefined {
  return timeline.findLast(
    ({ status }, n) => status === 'shipped' && timeline[n - 1]?.status === 'delivered',
  );
}

export function mustExist({ isDeleted }: OrderState): void {
  if (isDeleted) throw new OrderNotFound('order_not_found', 'The order has been deleted.');
}

/** Refuses the action, unless the order has one of these statuses. */
export function allow(order: OrderState, action: string, ...statuses: OrderStatus[]): void {
  mustExist(order);
  if (statuses.includes(order.status)) return;
  const reason = `Cannot ${action}: the order is ${order.status}, not ${statuses.join(' or ')}.`;
  throw new OrderRuleViolation('invalid_status', reason);
}
