import { OrderHistory, OrderRepository } from '../../application/ports/order-ports';
import type { Order } from '../../domain/order/order';
import type { AggregateRegistration } from '../../persistence/mapping/aggregate-registration';
import { orderChange } from './order-changes';
import { OrderRows } from './order-rows';
import { orderType } from './order-type';

export const orders: AggregateRegistration<Order> = {
  type: orderType,
  Rows: OrderRows,
  changeOf: orderChange,
  repository: OrderRepository,
  history: OrderHistory,
};
