import { NotFound } from '../kernel';
import type { Order } from '../domain/order/order';

export function noSuchOrder(): NotFound {
  return new NotFound('order_not_found', 'There is no such order.');
}

/** To callers, a deleted order is one that does not exist. */
export function existing(order: Order | undefined): Order {
  if (!order || order.isDeleted) throw noSuchOrder();
  return order;
}
