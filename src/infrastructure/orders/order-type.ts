import { Order } from '../../domain/order/order';
import { ORDER_EVENTS } from '../../domain/order/order-events';
import { erased, impersonalData } from '../../domain/order/personal-data';
import type { AggregateType } from '../../persistence/mapping/aggregate-type';
import { snapshotVersionOf } from '../../persistence/mapping/snapshot-codec';
import { ORDER_CATEGORY } from './order-rows';
import { intoParcels } from './order-upcasters';

export const orderType: AggregateType<Order> = {
  category: ORDER_CATEGORY,
  events: ORDER_EVENTS,
  upcasters: { OrderImported: [intoParcels] },
  importEvent: 'OrderImported',
  snapshotVersion: snapshotVersionOf(ORDER_EVENTS, 1),
  erasure: { event: 'OrderErased', erased, impersonalData },
  fromEvents: (id, events) => Order.fromEvents(id, events),
  fromMemento: (memento, since) => Order.fromMemento(memento, since),
};
