import { defineAggregate } from 'ordertrail/persistence';
import { Order } from '../../domain/order/order';
import { ORDER_EVENTS } from '../../domain/order/order-events';
import { BEFORE_CREATION } from '../../domain/order/order-state';
import { PERSONAL } from '../../domain/order/personal-data';
import { SCHEMA } from '../schema';
import { orderChange } from './order-changes';
import { OrderRows } from './order-rows';
import { maxOrderBytes } from './order-size';
import { intoParcels } from './order-upcasters';

export const orderType = defineAggregate({
  name: 'order',
  aggregate: Order,
  initialState: BEFORE_CREATION,
  events: ORDER_EVENTS,
  importEvent: 'OrderImported',
  upcasters: { OrderImported: [intoParcels] },
  revision: 1,
  erasure: { event: 'OrderErased', personal: PERSONAL },
  maxBytes: maxOrderBytes,
  changeOf: orderChange,
  // Receivers know an entry by its id, so one that is made again must have the id that it had.
  entryIdPrefix: '',
  trusted: true,
  rows: { Rows: OrderRows, ...SCHEMA },
});
