import { defineAggregate } from 'ordertrail/persistence';
import { Order } from '../../domain/order/order';
import { ORDER_EVENTS } from '../../domain/order/order-events';
import { BEFORE_CREATION } from '../../domain/order/order-state';
import { PERSONAL } from '../../domain/order/personal-data';
import { SCHEMA } from '../schema';
import { LEDGER } from './entry-mapping';
import { orderChange } from './order-changes';
import { OrderRows } from './order-rows';
import { maxOrderBytes } from './order-size';
import { intoParcels } from './order-upcasters';
import { SEARCH_TERMS } from './search-mapping';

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
  projections: [SEARCH_TERMS, LEDGER],
  rows: { Rows: OrderRows, ...SCHEMA },
});
