import fc from 'fast-check';
import { StoreUnavailable } from 'ordertrail/kernel';
import { Retention } from '../../packages/engine/src/persistence/event-store/eventstoredb/retention';
import { SqlEventStore } from '../../packages/engine/src/persistence/event-store/sql/sql-event-store';
import { StreamHistory } from '../../packages/engine/src/persistence/repositories/stream-history';
import { CLEAN, runRebuild, runVerify } from '../support/commands';
import { eventually } from '../support/eventually';
import { countEventsRead, lengthen } from '../support/long-streams';
import { MARKED, markersInStores } from '../support/markers';
import { newOrder, NOBODY, openStorage } from '../support/storage';
import { event, events, newStream, range, whole } from '../support/stored-events';
import { describeEach, LAYOUTS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
afterEach(() => jest.restoreAllMocks());

async function using(env, work) {
  const storage = await openStorage({ STORE_TIMEOUT_MS: '20000', ...env });
  return work({ ...storage, store: storage.eventStore.store }).finally(storage.close);
}
const ids = (list) => list.map(({ id }) => id);
const isEventStoreDb = (layout) => /grpc|eventstore/.test(layout);

test('a start whose reads time out names the time-out, and not the URL', async () => {
  const env = {
    ...(await fresh('sqlite')).env,
    PERSISTENCE: 'events',
    STARTUP_TIMEOUT_SECONDS: '0',
  };
  await using(env, ({ repository }) => repository.save(newOrder(), NOBODY));
  const silence = new StoreUnavailable('No answer within 4000 ms.');
  jest.spyOn(SqlEventStore.prototype, 'last').mockRejectedValue(silence);
  const { message } = await openStorage(env).catch((error) => error);
  expect(message).toMatch(/No answer within.*raise STORE_TIMEOUT_MS/);
  expect(message).not.toMatch(/URL|unreachable/);
});

describeEach(LAYOUTS)('on %s', (layout) => {
  test('any stream comes whole and in order, in pieces that are bounded in count and bytes', async () => {
    const run = fc.oneof(
      fc.tuple(fc.integer({ min: 1, max: 300 }), fc.constant(10)),
      fc.tuple(fc.integer({ min: 1, max: 40 }), fc.constant(5000)),
      fc.tuple(fc.integer({ min: 1, max: 5 }), fc.constantFrom(70_000, 800_000)),
    );
    const runs = fc.array(run, { minLength: 1, maxLength: 4 });
    await using((await fresh(layout)).env, async ({ store, orders }) => {
      const holds = async (made, from, limit) => {
        const sizes = made.flatMap(([count, bytes]) => Array(count).fill(bytes));
        const all = sizes.map((bytes, n) => event(n, { data: { text: 'x'.repeat(bytes) } }));
        const stream = orders.streams.nameOf(all[0].id);
        await orders.streams.extend(all[0].id, -1, all);
        for (const [low, most] of [
          [0, Infinity],
          [from, limit],
        ]) {
          const read = [];
          for await (const piece of store.read(stream, low, most)) {
            expect(piece.length).toBeGreaterThan(0);
            expect(piece.length).toBeLessThanOrEqual(512);
            expect(JSON.stringify(piece).length).toBeLessThan(2_500_000);
            read.push(...piece.map(({ id, data }) => [id, data.text.length]));
          }
          expect(read).toEqual(all.map(({ id }, n) => [id, sizes[n]]).slice(low, low + most));
        }
      };
      await fc.assert(fc.asyncProperty(runs, fc.nat(80), fc.nat(200), holds), {
        seed: 20260302,
        numRuns: 6,
        examples: [
          [
            [
              [600, 10],
              [4, 800_000],
            ],
            63,
            65,
          ],
        ],
        endOnFailure: true,
      });
    });
  });

  test('an erased order is read from a snapshot, and its history page by page', async () => {
    const stores = await fresh(layout);
    await using(
      { ...stores.env, PERSISTENCE: 'events' },
      async ({ repository, orders, store, runtime }) => {
        const order = await lengthen(repository, newOrder(MARKED), 400);
        order.cancel();
        order.erase();
        await repository.save(order, NOBODY);
        await runtime.scrubber.run();

        const eventsRead = countEventsRead(store);
        await eventually(async () => {
          eventsRead();
          expect((await repository.load(order.id)).memento).toEqual(order.memento);
          expect(eventsRead()).toBe(1);
        });
        const page = await new StreamHistory(orders).read(order, 300, 5);
        expect(page.events.map(({ version }) => version)).toEqual(range(5, 300));
        expect(eventsRead()).toBe(7);

        const loaded = await repository.load(order.id);
        loaded.delete();
        await repository.save(loaded, NOBODY);
        expect((await repository.load(order.id)).isDeleted).toBe(true);
      },
    );
    expect(await markersInStores(stores)).toEqual([]);
  });

  test('rows that are lost come back from a long stream, with each save in the feed once', async () => {
    const { env, database } = await fresh(layout);
    const order = await using({ ...env, PERSISTENCE: 'events' }, ({ repository }) =>
      lengthen(repository, newOrder(), 700, 70),
    );
    const announced = async () =>
      (await database.sql('SELECT id FROM pending_changes')).map(({ id }) => id).sort();
    const before = await announced();
    for (const table of ['pending_changes', 'order_items', 'orders'])
      await database.sql(`DELETE FROM ${table}`);

    expect(await runRebuild(env)).toMatchObject({ code: 0, rebuilt: 1 });
    expect([before.length, await announced()]).toEqual([10, before]);
    await using({ ...env, PERSISTENCE: 'events' }, async ({ orders }) =>
      expect(await orders.rows.load(order.id)).toEqual(order.memento),
    );
  });

  if (layout.includes('+')) {
    test('a long backlog counts as on its way, and is delivered in order', async () => {
      const { env } = await fresh(layout);
      await using(env, async ({ repository, orders }) => {
        jest.spyOn(orders.relay, 'deliverSoon').mockImplementation(() => {});
        const order = await lengthen(repository, newOrder(), 700, 35);
        const versions = range(order.version + 1);
        const found = await orders.reconciler.compare(order.id);
        expect([found.relation, found.stream.onTheirWay.length]).toEqual(['same', versions.length]);

        const reading = found.stream.events();
        const { value: first } = await reading.next();
        expect(first.length).toBeLessThan(versions.length / 2);
        await orders.relay.deliver(order.id);
        expect([...first, ...(await whole(reading))].map((e) => e.version)).toEqual(versions);
        expect((await whole(orders.streams.pieces(order.id))).map((e) => e.version)).toEqual(
          versions,
        );
        expect(await orders.outbox.isEmpty()).toBe(true);
      });
    });

    test('a long history moves to another store, and fills in what an import stands for', async () => {
      const { env } = await fresh(layout);
      const embedded = { ...env, EVENT_STORE_URL: '' };
      const order = await using(embedded, ({ repository }) =>
        lengthen(repository, newOrder(), 100),
      );
      await using(env, ({ repository }) =>
        repository.load(order.id).then((o) => lengthen(repository, o, 600)),
      );
      await using({ ...embedded, PREVIOUS_EVENT_STORE_URL: 'lost' }, async () => {});
      const read = ({ orders }) => whole(orders.streams.pieces(order.id));
      const outside = await using(env, read);
      const back = await using(
        { ...embedded, PREVIOUS_EVENT_STORE_URL: env.EVENT_STORE_URL },
        read,
      );
      expect(outside.length).toBeGreaterThan(700);
      expect(ids(back)).toEqual(ids(outside));
      expect(await runVerify(embedded)).toMatchObject(CLEAN);
    });
  }

  if (isEventStoreDb(layout)) {
    test.each(['whole', 'not truncated'])(
      'a read that a scrub overtakes gives each event once: %s',
      async (how) => {
        await using((await fresh(layout)).env, async ({ store }) => {
          const [stream, all] = [newStream(), events(600)];
          await store.append(stream, -1, all);
          if (how !== 'whole') jest.spyOn(Retention.prototype, 'truncate').mockResolvedValue();
          const reading = store.read(stream);
          const { value: first } = await reading.next();
          await store.scrub(stream, (e) => (e.data.productName ? { ...e, data: {} } : e));

          const rest = await whole(reading);
          expect(ids([...first, ...rest])).toEqual(ids(all));
          expect(rest.at(-1).revision).toBe(1199);
          expect(ids(await whole(store.read(stream)))).toEqual(ids(all));
          for (const skip of [0, 250, 598, 600])
            expect(ids(await whole(store.read(stream, 0, 4, skip)))).toEqual(
              ids(all.slice(skip, skip + 4)),
            );
        });
      },
    );
  } else {
    test.each([
      [60, 70],
      [64, 64],
      [64, 598],
    ])(
      'revisions %d to %d missing from the middle are not taken for the end',
      async (low, high) => {
        const stores = await fresh(layout);
        await using({ ...stores.env, PERSISTENCE: 'events' }, async ({ store }) => {
          const stream = newStream();
          await store.append(stream, -1, events(600));
          await (stores.events ?? stores.database).sql(
            `DELETE FROM events WHERE revision BETWEEN ${low} AND ${high}`,
          );
          await expect(whole(store.read(stream))).rejects.toThrow(/missing from the middle/);
        });
      },
    );
  }
});
