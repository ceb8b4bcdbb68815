import { EventStoreDBClient } from '@eventstore/db-client';
import { TAIL_EVENTS } from '../../../src/persistence/event-store/eventstoredb/event-store-db';
import { MAX_APPEND_BYTES, refusals } from '../../../../../test/support/grpc-event-store';
import {
  events,
  range,
  revisions,
  whole,
  wholeFromSnapshot,
} from '../../../../../test/support/stored-events';
import { recordCalls, refuse, seed, server, store } from './fixture';

const LENGTH = TAIL_EVENTS + 4;

describe('snapshots', () => {
  const wholeStream = async () => ({
    snapshot: undefined,
    events: await whole(store.read('order-a-1')),
  });

  beforeEach(() => seed('order-a-1', events(LENGTH)));

  test('a read starts at the latest one, and the server drops the older ones', async () => {
    for (const revision of range(3))
      await store.saveSnapshot('order-a-1', revision, `s${revision}`);
    const { snapshot, events } = await wholeFromSnapshot(store, 'order-a-1');
    expect([snapshot, revisions(events)]).toEqual(['s2', range(LENGTH - 2, 2)]);

    const client = EventStoreDBClient.connectionString(server.url);
    const kept = [];
    for await (const { event } of client.readStream('order_snapshot-a-1')) kept.push(event?.data);
    expect(kept).toEqual([{ revision: 2, snapshot: 's2' }]);
  });

  test('a short stream is loaded in one call, and a long one with a recent snapshot in two', async () => {
    await seed('order-2', events(TAIL_EVENTS));
    await store.saveSnapshot('order-a-1', LENGTH - 2, 'recent');
    const calls = recordCalls();
    expect(revisions((await wholeFromSnapshot(store, 'order-2')).events)).toEqual(
      range(TAIL_EVENTS),
    );
    expect(calls()).toHaveLength(1);
    const { snapshot, events: rest } = await wholeFromSnapshot(store, 'order-a-1');
    expect([snapshot, revisions(rest)]).toEqual(['recent', range(2, LENGTH - 2)]);
    expect(calls()).toHaveLength(3);
  });

  test('they are saved where stream metadata may not be written', async () => {
    refuse(refusals.accessDenied(), '$$order_snapshot-a-1');
    for (const revision of range(2))
      await store.saveSnapshot('order-a-1', revision, `s${revision}`);
    expect((await wholeFromSnapshot(store, 'order-a-1')).snapshot).toBe('s1');
  });

  const name = 'order_snapshot-a-1';
  test.each([
    ['damaged', () => server.write(name, { type: 'Snapshot', data: '{' })],
    [
      'at a negative revision',
      () => server.write(name, { type: 'Snapshot', data: { revision: -1, snapshot: 's' } }),
    ],
    ['ahead of its stream', () => store.saveSnapshot('order-a-1', LENGTH, 's')],
    ['tombstoned', () => server.tombstone(name)],
    ['denied', () => refuse(refusals.accessDenied(), name)],
    ['failing', () => refuse(refusals.unknownError(), name)],
  ])('one that is %s is absent', async (_, spoil) => {
    await store.saveSnapshot('order-a-1', 1, 'sound');
    await spoil();
    expect(await wholeFromSnapshot(store, 'order-a-1')).toEqual(await wholeStream());
  });

  test('one that cannot be stored is left out', async () => {
    await store.saveSnapshot('order-a-1', 1, 'x'.repeat(MAX_APPEND_BYTES));
    server.tombstone(name);
    await store.saveSnapshot('order-a-1', 1, 's');
    expect(await wholeFromSnapshot(store, 'order-a-1')).toEqual(await wholeStream());
  });
});
