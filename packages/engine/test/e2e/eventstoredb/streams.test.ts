import { StoreUnavailable, UnreadableStream } from '@ordertrail/engine/kernel';
import { WriteConflict } from '../../../src/kernel/errors';
import { NO_STREAM } from '../../../src/persistence/event-store/event-store';
import { READ_PAGE_EVENTS } from '../../../src/persistence/event-store/eventstoredb/event-store-db';
import { MAX_APPEND_BYTES, refusals } from '../../../../../test/support/grpc-event-store';
import { event, events, range, revisions, whole } from '../../../../../test/support/stored-events';
import {
  envelope,
  expectFailure,
  open,
  recordCalls,
  seed,
  server,
  slowDownReads,
  store,
  until,
} from './fixture';

describe('streams', () => {
  test('the stored format is fixed, and reads back as it was written', async () => {
    const metadata = {
      caller: 'shop',
      requestId: 'r1',
      receipt: { key: 'k', fingerprint: 'f' },
      importedAt: '2026-02-01T00:00:00.000Z',
    };
    const written = [event(7, { metadata }), event(8)];
    const prefixed = open(server.url, { streamPrefix: 'eu.' });
    await prefixed.append('order-1', NO_STREAM, written);

    const [first, second] = server.backup();
    expect(first).toMatchObject({
      stream: 'eu.order-1',
      id: written[0].id,
      type: 'ItemAdded',
      contentType: 'application/json',
    });
    expect(first.data.toString()).toBe('{"productName":"Mug ☕"}');
    expect(JSON.parse(first.metadata.toString())).toEqual({
      ...envelope,
      version: 7,
      ...metadata,
      $correlationId: 'r1',
      $causationId: 'r1',
    });
    expect(JSON.parse(second.metadata.toString())).toEqual({
      ...envelope,
      version: 8,
      $correlationId: written[1].id,
      $causationId: written[1].id,
    });
    expect(await whole(prefixed.read('order-1'))).toEqual(
      written.map((one, revision) => ({ ...one, revision })),
    );
    expect(await prefixed.last('order-1')).toEqual({ ...written[1], revision: 1 });
  });

  test('a stream that does not exist is empty, however often it is read', async () => {
    const reads = await Promise.all(range(64).map((i) => whole(store.read(`order-${i}`))));
    expect(reads.flat()).toEqual([]);
    expect(await store.last('order-1')).toBeUndefined();
    expect(await store.readFromSnapshot('order-1')).toEqual({ snapshot: undefined, events: [] });
    expect(server.openConnections).toBe(1);
  });

  test('a long stream is read in pages, from a revision and up to a limit', async () => {
    const length = READ_PAGE_EVENTS + 10;
    await seed('order-1', events(length));
    const calls = recordCalls();
    expect(revisions(await whole(store.read('order-1')))).toEqual(range(length));
    expect(calls()).toHaveLength(2);
    expect(revisions(await whole(store.read('order-1', 3, length - 5)))).toEqual(
      range(length - 5, 3),
    );
    expect(await whole(store.read('order-1', length))).toEqual([]);
    expect(await whole(store.read('order-1', 0, 0))).toEqual([]);
  });

  test('pages that arrive too slowly for one call still add up to the whole', async () => {
    await seed('order-1', events(5));
    const sent = slowDownReads();
    expect(revisions(await whole(store.read('order-1')))).toEqual(range(5));
    expect(sent).toEqual([5, 4, 3, 2, 1, 0]);
  });

  test('a stream that is cut between two pages is unreadable, and then gives what is left', async () => {
    await seed('order-1', events(READ_PAGE_EVENTS + 3));
    const calls = [];
    server.onCall = (call) => {
      const data = { $tb: READ_PAGE_EVENTS + 1 };
      if (calls.push(call) === 2) server.write('$$order-1', { type: '$metadata', data });
    };
    await expectFailure(whole(store.read('order-1')), UnreadableStream, /truncated while/);
    expect(revisions(await whole(store.read('order-1')))).toEqual(range(2, READ_PAGE_EVENTS + 1));
  });

  test('repeats of an append that is being committed end with it, on the same connections', async () => {
    const [batch, other] = [events(2), open()];
    const calls = recordCalls();
    const sent = (method) => calls().filter((call) => call.method === method).length;
    const commit = server.commits.hold();
    const answers = [store, store, other].map((one) => one.append('order-1', NO_STREAM, batch));
    await until(() => sent('append') === 2);
    commit();
    expect(await Promise.all(answers)).toEqual([1, 1, 1]);
    await until(() => server.commits.timeouts === 1);
    await Promise.all([store, other].map((one) => one.append('order-1', NO_STREAM, batch)));
    expect([sent('append'), server.connectionsMade]).toEqual([4, 2]);
  });

  test('a conflict is reported once its winner can be read', async () => {
    const commit = server.commits.hold();
    const winner = store.append('order-1', NO_STREAM, [event()]);
    await until(() => server.commits.uncommittedAppends === 1);
    const loser = open();
    // The commit comes only after the loser has looked and found nothing.
    const looks = [];
    const send = server.sendRead;
    server.sendRead = (call, responses) => {
      send(call, responses);
      const isBackwards = call.request.getOptions().getReadDirection() === 1;
      const name = call.request.getOptions().getStream().getStreamIdentifier().getStreamName_asU8();
      if (isBackwards && `${Buffer.from(name)}` === 'order-1' && looks.push(call) === 2) commit();
    };
    await expectFailure(loser.append('order-1', NO_STREAM, [event()]), WriteConflict);
    expect(await whole(loser.read('order-1'))).toHaveLength(1);
    await winner;
  });

  test('a repeat is told by ids and position, not by payload', async () => {
    const first = event();
    await store.append('order-1', NO_STREAM, [first]);
    await store.append('order-1', NO_STREAM, [{ ...first, data: { other: true } }]);
    await expectFailure(store.append('order-1', NO_STREAM, [first, event(1)]), WriteConflict);
    expect(await whole(store.read('order-1'))).toEqual([{ ...first, revision: 0 }]);
  });

  test('a retry after a lost reply stores nothing twice', async () => {
    const batch = events(2);
    server.setFault('lose-reply');
    const lost = store.append('order-1', NO_STREAM, batch).catch(() => undefined);
    await until(() => server.unansweredCalls > 0);
    server.setFault('none');
    await lost;
    expect(await store.append('order-1', NO_STREAM, batch)).toBe(1);
    expect(await whole(store.read('order-1'))).toHaveLength(2);
  });

  test.each([
    ['a bigint', { data: { total: 1n } }],
    ['an id that is no UUID', { id: 'order-1@0' }],
  ])('an event with %s is refused before anything is sent', async (_, changes) => {
    const append = store.append('order-1', NO_STREAM, [event(), event(1, changes)]);
    await expect(append).rejects.toMatchObject({ name: 'TypeError' });
    expect(server.openConnections).toBe(0);
  });

  test('an append past the size limit is the fault of its stream alone', async () => {
    const sized = (bytes: number) => event(0, { data: { text: 'x'.repeat(bytes) } });
    const half = MAX_APPEND_BYTES / 2;
    for (const batch of [[sized(half), sized(half)], [sized(4 * MAX_APPEND_BYTES)]]) {
      await expectFailure(store.append('order-1', -1, batch), UnreadableStream, /order-1.*size/);
    }
    await store.append('order-2', NO_STREAM, [sized(MAX_APPEND_BYTES - 1000)]);
    expect(server.streamNames()).toEqual(['order-2']);
  });

  test('an unknown error on a sound stream is an outage, and writes nothing', async () => {
    server.onCall = ({ method }) => {
      if (method === 'read') throw refusals.unknownError();
    };
    await expectFailure(whole(store.read('order-1')), StoreUnavailable);
    expect(server.streamNames()).toEqual([]);
  });

  test.each([
    ['no metadata', { metadata: undefined }],
    ['metadata that is not JSON', { metadata: '{' }],
    ['a version that is text', { metadata: { ...envelope, version: '1' } }],
    ['a time that is none', { metadata: { ...envelope, occurredAt: 'then' } }],
    ['half a receipt', { metadata: { ...envelope, receipt: { key: 'k' } } }],
    ['data that is not JSON', { data: '{' }],
    ['null for data', { data: null }],
  ])('an event with %s names its stream and revision', async (_, damage) => {
    await store.append('order-1', NO_STREAM, [event()]);
    server.write('order-1', { type: 'ItemAdded', data: {}, metadata: envelope, ...damage });
    await expectFailure(whole(store.read('order-1')), UnreadableStream, /revision 1 of order-1/);
    await expectFailure(store.last('order-1'), UnreadableStream, /revision 1 of order-1/);
  });
});
