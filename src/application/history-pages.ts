import type { Order } from '../domain/order/order';
import type { OrderEvent } from '../domain/order/order-events';
import { type Deadline, type PastEvent, StoreUnavailable } from '../kernel';
import type { OrderStore } from './ports/order-ports';

const READ_AT_ONCE = 1000;

/** A whole history, oldest first. Each page is read when the one before has been taken. */
export async function* historyPages(
  orders: OrderStore,
  order: Order,
  deadline: Deadline,
): AsyncGenerator<readonly PastEvent<OrderEvent>[]> {
  for (let offset = 0; !deadline.passed;) {
    const { events, hasMore } = await orders.history(order, offset, READ_AT_ONCE);
    yield events;
    if (!hasMore) return;
    offset += events.length;
  }
  throw new StoreUnavailable('The history is too long to be read in time.');
}
