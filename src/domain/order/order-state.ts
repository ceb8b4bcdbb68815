import { z } from 'zod';
import type { TypeOf } from '../shape';
import { Address } from '../values/address';
import { Currency } from '../values/currency';
import { Quantity } from '../values/quantity';
import { Text } from '../values/text';
import { TrackingNumber } from './tracking-number';

export const ORDER_STATUSES = [
  'pending',
  'confirmed',
  'shipped',
  'delivered',
  'cancelled',
] as const;

export type OrderStatus = (typeof ORDER_STATUSES)[number];

export const Item = z.object({
  id: z.string(),
  /** The order's version when the item was added. It keeps items in order, and never changes. */
  position: z.int(),
  sku: Text.nullable(),
  productName: Text,
  /** In minor units. */
  unitPrice: z.int(),
  quantity: Quantity,
});
export type Item = TypeOf<typeof Item>;

export const Shipment = z.object({ carrier: Text, carrierTrackingNumber: Text.nullable() });
export type Shipment = TypeOf<typeof Shipment>;

export const Checkpoint = z.object({
  id: z.string(),
  /** The order's version when the checkpoint was added. It settles the order of equal times. */
  position: z.int(),
  description: Text,
  location: Text.nullable(),
  occurredAt: z.string(),
});
export type Checkpoint = TypeOf<typeof Checkpoint>;

export const StatusChange = z.object({ status: z.enum(ORDER_STATUSES), at: z.string() });
export type StatusChange = TypeOf<typeof StatusChange>;

/** A field that is added takes a default: its value in a new order, and in one stored without it. */
export const OrderState = z.object({
  trackingNumber: TrackingNumber,
  customerId: Text.nullable(),
  status: z.enum(ORDER_STATUSES),
  currency: Currency,
  items: z.array(Item),
  /** In minor units. */
  total: z.int(),
  shippingAddress: Address.nullable(),
  billingAddress: Address.nullable(),
  shipment: Shipment.nullable(),
  /** In time order. */
  checkpoints: z.array(Checkpoint),
  timeline: z.array(StatusChange),
  cancellationReason: Text.nullable(),
  createdAt: z.string(),
  isDeleted: z.boolean(),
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
  shipment: null,
  checkpoints: [],
  timeline: [],
  cancellationReason: null,
  createdAt: '',
  isDeleted: false,
} satisfies z.input<typeof OrderState>);

export function totalOf({ unitPrice, quantity }: Pick<Item, 'unitPrice' | 'quantity'>): number {
  return unitPrice * quantity;
}

export function inTimeOrder(a: Checkpoint, b: Checkpoint): number {
  if (a.occurredAt === b.occurredAt) return a.position - b.position;
  return a.occurredAt < b.occurredAt ? -1 : 1;
}

export function withItems(order: OrderState, items: readonly Item[]): OrderState {
  return { ...order, items, total: items.reduce((sum, item) => sum + totalOf(item), 0) };
}

export function withStatus(order: OrderState, status: OrderStatus, at: string): OrderState {
  return { ...order, status, timeline: [...order.timeline, { status, at }] };
}
