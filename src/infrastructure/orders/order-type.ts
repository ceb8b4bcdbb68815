import { Order } from '../../domain/order/order';
import { ORDER_EVENTS } from '../../domain/order/order-events';
import type { AggregateType } from '../mapping/aggregate-type';
import { snapshotVersionOf } from '../mapping/snapshot-codec';
import type { Database } from '../database/database';
import { intoParcels } from './order-upcasters';
import { OrderRows } from './order-rows';

export const orderType: AggregateType<Order> = {
  category: 'order',
  events: ORDER_EVENTS,
  upcasters: { OrderImported: [intoParcels] },
  importEvent: 'OrderImported',
  snapshotVersion: snapshotVersionOf(ORDER_EVENTS, 1),
  fromEvents: (id, events) => Order.fromEvents(id, events),
  fromMemento: (memento, since) => Order.fromMemento(memento, since),
};

export interface StorableOrders {
  readonly type: AggregateType<Order>;
  readonly rows: OrderRows;
}

export function storableOrders(database: Database): StorableOrders {
  return { type: orderType, rows: new OrderRows(database) };
}
