import { FEED_PAGE_EVENTS } from '../../../packages/engine/src/persistence/event-store/eventstoredb/feed';
import { newOrder, NOBODY, openStorage, seed } from '../../support/storage';
import { whole } from '../../support/stored-events';
import { useFreshStores } from '../../support/stores';

const opened = [];
afterEach(() => Promise.all(opened.splice(0).map((storage) => storage.close())));
const fresh = useFreshStores();

async function open(mode, orderCount = 0) {
  const stores = await fresh('sqlite+grpc');
  const env = { ...stores.env, PERSISTENCE: mode, STORE_TIMEOUT_MS: '60000' };
  const ids = await seed(env, orderCount);
  opened.push(await openStorage(env));
  return { ...opened.at(-1), ids, stores };
}

test('events: an order is read in one call', async () => {
  const { repository, ids, stores } = await open('events', 1);
  const onCall = (stores.events.server.onCall = jest.fn());
  expect((await repository.load(ids[0])).id).toBe(ids[0]);
  expect(onCall.mock.calls.filter(([{ stream }]) => /^order[-_]/.test(stream))).toHaveLength(1);
});

test('events: creations that overlap share a check of the store, and one alone has its own', async () => {
  const { repository, eventStore } = await open('events', 1);
  const looks = jest.spyOn(eventStore.store, 'last');
  const create = () => repository.save(newOrder(), NOBODY);
  const clock = jest.spyOn(performance, 'now').mockReturnValue(performance.now());
  try {
    await Promise.all(Array.from({ length: 20 }, create));
    expect(looks).toHaveBeenCalledTimes(1);
    await create();
    expect(looks).toHaveBeenCalledTimes(2);
  } finally {
    clock.mockRestore();
  }
});

test("dual: a new order's events are delivered without a look at its stream", async () => {
  const { repository, orders, eventStore } = await open('dual');
  const looks = jest.spyOn(eventStore.store, 'last');
  const order = newOrder();
  await repository.save(order, NOBODY);
  await orders.relay.idle();
  expect(looks).not.toHaveBeenCalled();
  expect(await whole(orders.streams.pieces(order.id))).toHaveLength(order.version + 1);
});

// As after dual, state and dual again: the import in the stream fills the gap in the outbox.
test('dual: a backlog that begins an order but has a gap is compared with its stream', async () => {
  const { repository, orders, database } = await open('dual');
  const { relay, streams, outbox } = orders;
  const order = newOrder();
  await repository.save(order, NOBODY);
  await relay.idle();
  const events = await whole(streams.pieces(order.id));
  const stream = streams.nameOf(order.id);
  await database.commit(
    stream,
    [events[0], events[2]].map((event) => outbox.enqueue(stream, [event])),
  );

  expect(await relay.deliver(order.id)).toBeUndefined();
  expect([await outbox.isEmpty(), await whole(streams.pieces(order.id))]).toEqual([true, events]);
});

test('the projector breaks off when its time is up, unless the rows lack something', async () => {
  const { orders, stores, ids } = await open('events', FEED_PAGE_EVENTS / 2);
  const pagesRead = async () => {
    const onPage = jest.fn();
    await orders.projector.startOver();
    await orders.projector.catchUp({ isTimeUp: () => true, onPage });
    return onPage.mock.calls.length;
  };
  expect(await pagesRead()).toBe(1);
  for (const table of ['order_items', 'orders']) await stores.database.sql(`DELETE FROM ${table}`);
  expect(await pagesRead()).toBe(2);
  expect(await orders.rows.count()).toBe(ids.length);
});
