import type { ChangeEntry } from 'ordertrail/kernel';
import type { OrderStatus } from '../../domain/order/order-state';

export const CHANGE_TYPES = [
  'order.created',
  'order.imported',
  'order.updated',
  'order.edited',
  'order.confirmed',
  'order.shipped',
  'order.delivered',
  'order.cancelled',
  'order.deleted',
  'order.erased',
  'shipment.updated',
  'payment.updated',
  'return.updated',
] as const;
export type ChangeType = (typeof CHANGE_TYPES)[number];

/** What other systems are told of one saved change. It holds no personal data. */
export interface Change extends ChangeEntry {
  readonly type: ChangeType;
  readonly orderId: string;
  readonly trackingNumber: string;
  readonly version: number;
  readonly status: OrderStatus;
}
