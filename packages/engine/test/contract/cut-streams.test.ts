import { jsonEvent } from '@eventstore/db-client';
import { NO_STREAM } from '../../src/persistence/event-store/event-store';
import {
  describeOnOwnServer,
  describeOnServer,
  OWN_KIND,
  useEventStoreDb,
} from '../../../../test/support/event-store-db';
import { eventually } from '../../../../test/support/eventually';
import {
  event,
  events,
  OCCURRED_AT,
  range,
  readFeed,
  revisions,
  whole,
  wholeFromSnapshot,
} from '../../../../test/support/stored-events';

const STREAM = 'order-1';

describeOnServer('streams that an operator has cut', () => {
  const context = useEventStoreDb();
  let server, store;
  beforeEach(async () => {
    ({ server, store } = context);
    await store.append(STREAM, NO_STREAM, events(5));
  });

  describe.each([
    ['deleted', () => server.deleteStream(STREAM)],
    ['truncated at its end', () => server.truncate(STREAM, 5)],
    ['truncated past its end', () => server.truncate(STREAM, 100)],
    [
      'expired',
      async () => {
        await server.setMetadata(STREAM, { maxAge: 1 });
        await eventually(async () => expect(await store.last(STREAM)).toBeUndefined());
      },
    ],
  ])('one that is %s', (_, cut) => {
    test('reads as empty, and starts again at its next revision', async () => {
      await store.saveSnapshot(STREAM, 3, 'stale');
      expect(await store.wasCut(STREAM)).toBe(false);
      await cut();
      expect(await whole(store.read(STREAM))).toEqual([]);
      expect(await store.last(STREAM)).toBeUndefined();
      expect(await wholeFromSnapshot(store, STREAM)).toEqual({ snapshot: undefined, events: [] });
      expect(await store.wasCut(STREAM)).toBe(true);

      expect(await store.append(STREAM, NO_STREAM, events(2))).toBe(6);
      expect(await wholeFromSnapshot(store, STREAM)).toMatchObject({
        snapshot: undefined,
        events: [{ revision: 5 }, { revision: 6 }],
      });
      expect(await store.wasCut(STREAM)).toBe(true);
    });

    test('is started again by one of those who race', async () => {
      await cut();
      const outcomes = await Promise.all(
        range(16).map(() => store.append(STREAM, NO_STREAM, [event()]).catch(({ name }) => name)),
      );
      expect(outcomes.sort()).toEqual([5, ...Array(15).fill('WriteConflict')]);
      expect(revisions(await whole(store.read(STREAM)))).toEqual([5]);
    });
  });

  test('a truncated one gives what is left, and cannot be started again', async () => {
    await server.truncate(STREAM, 3);
    expect(revisions(await whole(store.read(STREAM)))).toEqual([3, 4]);
    expect(revisions(await whole(store.read(STREAM, 0, 1)))).toEqual([3]);
    expect(await store.wasCut(STREAM)).toBe(true);
    await expect(store.append(STREAM, NO_STREAM, [event()])).rejects.toMatchObject({
      name: 'WriteConflict',
    });
  });

  test('a tombstoned one is unreadable', async () => {
    await server.tombstone(STREAM);
    for (const call of [
      () => store.append(STREAM, NO_STREAM, [event()]),
      () => whole(store.read(STREAM)),
      () => store.last(STREAM),
      () => wholeFromSnapshot(store, STREAM),
      () => store.wasCut(STREAM),
    ]) {
      await expect(call()).rejects.toMatchObject({
        name: 'UnreadableStream',
        message: expect.stringMatching(/order-1 is tombstoned/),
      });
    }
  });
});

describeOnOwnServer('streams that an operator has cut and scavenged', () => {
  const context = useEventStoreDb(OWN_KIND);

  test('the feed lists what a scavenge has left, a damaged event and a tombstone', async () => {
    const { server, store } = context;
    await store.append(STREAM, NO_STREAM, events(5));
    await store.append('order-2', NO_STREAM, events(2));
    await server.truncate(STREAM, 4);
    await server.deleteStream('order-2');
    await server.scavenge();
    await server.using((client) =>
      client.appendToStream(context.physical('order-3'), jsonEvent({ type: 'Odd', data: {} })),
    );
    await server.tombstone('order-3');
    expect((await readFeed(store, 'order')).entries).toEqual([
      { stream: STREAM, revision: 4, version: 4, occurredAt: OCCURRED_AT },
      { stream: 'order-2', revision: 1, version: 1, occurredAt: OCCURRED_AT },
      { stream: 'order-3', revision: 0 },
      { stream: 'order-3', revision: expect.any(Number) },
    ]);
  });
});
