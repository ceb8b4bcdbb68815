import { type Deadline, type PastEvent, StoreUnavailable } from 'ordertrail/kernel';
import type { Order } from '../domain/order/order';
import type { OrderEvent } from '../domain/order/order-events';
import { Pace } from './pace';
import type { OrderStore } from './ports/order-ports';

const READ_AT_ONCE = 1000;
/** On a large order, one event can take milliseconds to replay and to put into words. */
const REPLAYED_AT_ONCE = 10;

/** A whole history, oldest first, in short pages between which other requests are served. */
export async function* historyPages(
  orders: OrderStore,
  order: Order,
  deadline: Deadline,
): AsyncGenerator<readonly PastEvent<OrderEvent>[]> {
  for (let offset = 0; !deadline.passed;) {
    const { events, hasMore } = await orders.history(order, offset, READ_AT_ONCE);
    const pace = new Pace();
    for (let start = 0; start < events.length; start += REPLAYED_AT_ONCE) {
      yield events.slice(start, start + REPLAYED_AT_ONCE);
      await pace.giveWay();
    }
    if (!hasMore) return;
    offset += events.length;
  }
  throw new StoreUnavailable('The history is too long to be read in time.');
}
