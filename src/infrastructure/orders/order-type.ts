import { Order } from '../../domain/order/order';
import { ORDER_EVENTS } from '../../domain/order/order-events';
import type { AggregateType } from '../mapping/aggregate-type';
import { snapshotVersionOf } from '../mapping/snapshot-codec';
import { intoParcels } from './order-upcasters';

export const orderType: AggregateType<Order> = {
  category: 'order',
  events: ORDER_EVENTS,
  upcasters: { OrderImported: [intoParcels] },
  importEvent: 'OrderImported',
  snapshotVersion: snapshotVersionOf(ORDER_EVENTS, 1),
  fromEvents: (id, events) => Order.fromEvents(id, events),
  fromMemento: (memento, since) => Order.fromMemento(memento, since),
};
