import { NOBODY } from './storage';

/** Changes an order so many times, in saves of `each`. */
export async function lengthen(repository, order, changes, each = 100) {
  for (let n = 1; n <= changes; n++) {
    order.changeItemQuantity(order.state.items[0].id, 7 + (n % 2));
    if (n % each === 0 || n === changes) await repository.save(order, NOBODY);
  }
  return order;
}

/** Counts the events that a store hands out from now on. Each call gives those since the last. */
export function countEventsRead(store) {
  const { read, readFromSnapshot } = Object.getPrototypeOf(store);
  let count = 0;
  jest.spyOn(store, 'read').mockImplementation(async function* (...range) {
    for await (const events of read.apply(store, range)) {
      count += events.length;
      yield events;
    }
  });
  jest.spyOn(store, 'readFromSnapshot').mockImplementation(async (stream) => {
    const found = await readFromSnapshot.call(store, stream);
    count += found.events.length;
    return found;
  });
  return () => {
    const since = count;
    count = 0;
    return since;
  };
}
