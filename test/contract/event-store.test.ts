import { randomUUID } from 'node:crypto';
import { EventCodec } from '../../packages/engine/src/persistence/mapping/event-codec';
import { largestOrder } from '../support/largest-order';
import { openStorage } from '../support/storage';
import { createStores, LAYOUTS } from '../support/stores';
import { whole } from '../support/stored-events';

const eventsFrom = (version, count) =>
  Array.from({ length: count }, (_, n) => ({
    id: randomUUID(),
    type: 'Noted',
    schemaVersion: 2,
    version: version + n,
    occurredAt: '2026-01-05T09:30:00.120Z',
    data: { text: 'é "\\ 😀', amount: 1e15, nothing: null },
    metadata: { caller: 'shop', requestId: null, receipt: { key: 'k', fingerprint: 'f' } },
  }));
const newStream = (category = 'note') => `${category}-${randomUUID()}`;

describe.each(LAYOUTS)('event store: %s', (layout) => {
  let stores, storage, store;
  beforeAll(async () => {
    stores = await createStores(layout);
    storage = await openStorage({ ...stores.env, STORE_TIMEOUT_MS: '20000' });
    store = storage.eventStore.store;
  });
  afterAll(async () => {
    await storage?.close();
    await stores?.remove();
  });

  test('events come back as they were appended, with revisions apart from versions', async () => {
    const stream = newStream();
    const events = eventsFrom(7, 5);
    await store.append(stream, -1, events.slice(0, 2));
    await store.append(stream, 1, events.slice(2));
    const recorded = events.map((event, revision) => ({ ...event, revision }));
    expect(await whole(store.read(stream))).toEqual(recorded);
    expect(await whole(store.read(stream, 1, 2))).toEqual(recorded.slice(1, 3));
    expect(await whole(store.read(stream, 5))).toEqual([]);
    expect(await store.last(stream)).toEqual(recorded[4]);
  });

  test('a stream that does not exist is empty', async () => {
    expect(await whole(store.read(newStream()))).toEqual([]);
    expect(await store.last(newStream())).toBeUndefined();
    expect(await store.readFromSnapshot(newStream())).toEqual({ snapshot: undefined, events: [] });
  });

  test.each([-1, 0, 2])(
    'an append that expects revision %d of a stream at 1 stores nothing',
    async (expected) => {
      const stream = newStream();
      await store.append(stream, -1, eventsFrom(0, 2));
      await expect(store.append(stream, expected, eventsFrom(2, 3))).rejects.toMatchObject({
        name: 'WriteConflict',
      });
      expect(await whole(store.read(stream))).toHaveLength(2);
    },
  );

  test('a repeated append, whatever it answers, stores nothing twice', async () => {
    const [stream, events] = [newStream(), eventsFrom(0, 2)];
    await store.append(stream, -1, events);
    await store
      .append(stream, -1, events)
      .catch((error) => expect(error.name).toBe('WriteConflict'));
    expect(await whole(store.read(stream))).toHaveLength(2);
  });

  test('a read from the snapshot starts at its revision', async () => {
    const stream = newStream();
    await store.append(stream, -1, eventsFrom(0, 24));
    await store.saveSnapshot(stream, 21, 'older');
    await store.saveSnapshot(stream, 22, 'newer é');
    expect(await store.readFromSnapshot(stream)).toMatchObject({
      snapshot: 'newer é',
      events: [{ revision: 22 }, { revision: 23 }],
    });
  });

  test('the feed has one category, no snapshots, and goes on from a position', async () => {
    const readOn = async (position) => {
      const entries = [];
      for (let atEnd = false; !atEnd;) {
        const page = await store.feed('fed', position);
        ({ position, atEnd } = page);
        entries.push(...page.entries.map(({ stream, revision }) => [stream, revision]));
      }
      return { entries, position };
    };
    const stream = newStream('fed');
    await store.append(stream, -1, eventsFrom(0, 1));
    await store.append(newStream('federal'), -1, eventsFrom(0, 1));
    await store.saveSnapshot(stream, 0, 'snapshot');
    const first = await readOn(undefined);
    expect(first.entries).toEqual([[stream, 0]]);
    await store.append(stream, 0, eventsFrom(1, 1));
    expect((await readOn(first.position)).entries).toEqual([[stream, 1]]);
  });

  test('of two who replace the tenancy that they have read, one wins', async () => {
    const read = await store.readTenancy();
    await store.writeTenancy(read, { ...read?.value, note: 'é' });
    await expect(store.writeTenancy(read, {})).rejects.toMatchObject({ name: 'WriteConflict' });
    expect((await store.readTenancy()).value).toMatchObject({ note: 'é' });
  });

  test('it keeps its identity', async () => {
    expect([await store.identity(), await store.claimIdentity()]).toEqual(
      Array(2).fill(storage.eventStore.id),
    );
  });

  test('the largest order fits in one append, as an import', async () => {
    const stream = newStream();
    const event = new EventCodec(storage.orders.type).encodeImport(largestOrder().memento);
    await store.append(stream, -1, [event]);
    expect(await store.last(stream)).toEqual({ ...event, revision: 0 });
  });
});
