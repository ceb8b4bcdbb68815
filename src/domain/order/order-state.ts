import type { Address } from '../values/address';
import type { Currency } from '../values/currency';
import type { Quantity } from '../values/quantity';
import type { Text } from '../values/text';
import type { TrackingNumber } from './tracking-number';

export const ORDER_STATUSES = [
  'pending',
  'confirmed',
  'shipped',
  'delivered',
  'cancelled',
] as const;

export type OrderStatus = (typeof ORDER_STATUSES)[number];

export interface Item {
  readonly id: string;
  /** The order's version when the item was added. It keeps items in order, and never changes. */
  readonly position: number;
  readonly sku: Text | null;
  readonly productName: Text;
  /** In minor units. */
  readonly unitPrice: number;
  readonly quantity: Quantity;
}

export interface Shipment {
  readonly carrier: Text;
  readonly carrierTrackingNumber: Text | null;
}

export interface Checkpoint {
  readonly id: string;
  /** The order's version when the checkpoint was added. It settles the order of equal times. */
  readonly position: number;
  readonly description: Text;
  readonly location: Text | null;
  readonly occurredAt: string;
}

export interface StatusChange {
  readonly status: OrderStatus;
  readonly at: string;
}

export interface OrderState {
  readonly trackingNumber: TrackingNumber;
  readonly customerId: Text | null;
  readonly status: OrderStatus;
  readonly currency: Currency;
  readonly items: readonly Item[];
  /** In minor units. */
  readonly total: number;
  readonly shippingAddress: Address | null;
  readonly billingAddress: Address | null;
  readonly shipment: Shipment | null;
  /** In time order. */
  readonly checkpoints: readonly Checkpoint[];
  readonly timeline: readonly StatusChange[];
  readonly cancellationReason: Text | null;
  readonly createdAt: string;
  readonly isDeleted: boolean;
}

/** What `OrderCreated` is applied to. */
export const BEFORE_CREATION: OrderState = {
  trackingNumber: '' as TrackingNumber,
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
};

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
