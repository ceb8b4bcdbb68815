import { Order } from '../../domain/order/order';
import type { AggregateType } from '../mapping/aggregate-type';
import type { Database } from '../database/database';
import { OrderRows } from './order-rows';

export const orderType: AggregateType<Order> = {
  category: 'order',
  events: {
    OrderCreated: [],
    ItemAdded: [],
    ItemQuantityChanged: [],
    ItemRemoved: [],
    ShippingAddressSet: [],
    BillingAddressSet: [],
    OrderConfirmed: [],
    OrderShipped: [],
    CheckpointAdded: [],
    OrderDelivered: [],
    OrderCancelled: [],
    OrderDeleted: [],
    OrderImported: [],
  },
  importEvent: 'OrderImported',
  snapshotVersion: 1,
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
