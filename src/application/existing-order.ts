import type { Order } from '../domain/order/order';
import { OrderNotFound } from '../domain/order/order-errors';

export function noSuchOrder(): OrderNotFound {
  return new OrderNotFound('order_not_found', 'There is no such order.');
}

/** To callers, a deleted order is one that does not exist. */
export function existing(order: Order | undefined): Order {
  if (!order || order.isDeleted) throw noSuchOrder();
  return order;
}
