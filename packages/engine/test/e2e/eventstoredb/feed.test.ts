import { NO_STREAM } from '../../../src/persistence/event-store/event-store';
import { NEAR_BYTES } from '../../../src/persistence/event-store/eventstoredb/feed';
import { ownerOf } from '../../../../../test/support/event-store-admin';
import {
  event,
  events,
  range,
  readFeed,
  revisions,
} from '../../../../../test/support/stored-events';
import { envelope, open, seed, server, slowDownReads, store, until } from './fixture';

function writeForeignEvents(count, bytes) {
  for (let n = 0; n < count; n++)
    server.write('other', { type: 'Ticked', data: 'x'.repeat(bytes) });
}

describe('feed', () => {
  test('an empty store has no position', async () => {
    expect(await store.feed('order', undefined)).toEqual({
      entries: [],
      position: undefined,
      atEnd: true,
    });
  });

  test('it lists one category of one installation, in stored order, by logical name', async () => {
    const own = open(server.url, { streamPrefix: 'eu.' });
    await own.claimIdentity();
    await own.append('order-1', NO_STREAM, [event()]);
    await own.append('order-2', NO_STREAM, [event()]);
    await own.append('orders-1', NO_STREAM, [event()]);
    await store.append('order-3', NO_STREAM, [event()]);
    await own.saveSnapshot('order-1', 0, 'a');
    await own.saveSnapshot('order-1', 0, 'b');
    server.write('eu.order-links', { type: '$>', data: '0@eu.order-1', metadata: envelope });
    server.write('eu.order-foreign', { type: 'Placed', data: 'not JSON' });
    server.tombstone('eu.order-2');
    await own.append('order-1', 0, [event(1)]);

    expect((await own.feed('order', undefined)).entries).toMatchObject([
      { stream: 'order-1', revision: 0 },
      { stream: 'order-2', revision: 0 },
      { stream: 'order-links' },
      { stream: 'order-foreign' },
      { stream: 'order-2' },
      { stream: 'order-1', revision: 1 },
    ]);
    expect(server.streamNames()).toContain('eu.order_snapshot-1');
  });

  test.each([
    ['near', 100],
    ['far', NEAR_BYTES / 50],
  ])("other applications' events, %s, are not sent, nor searched twice", async (_, bytes) => {
    await seed('order-1', [event()]);
    writeForeignEvents(100, bytes);
    const sent = [];
    const send = server.sendRead;
    server.sendRead = (call, responses) => {
      sent.push(responses.filter((response) => response.hasEvent()).length);
      send(call, responses);
    };
    const page = await store.feed('order', undefined);
    expect(page).toMatchObject({ entries: [{ stream: 'order-1' }], atEnd: true });
    expect(await store.feed('order', page.position)).toEqual({ ...page, entries: [] });
    // The log's last event, the order's event, and the log's last event again.
    expect(sent).toEqual([1, 1, 1]);
  });

  test('a search that takes too long for one call moves on, and misses nothing', async () => {
    for (const stream of ['order-1', 'order-2', 'order-3']) {
      writeForeignEvents(1100, 1000);
      await store.append(stream, NO_STREAM, events(2));
    }
    slowDownReads();
    const first = await store.feed('order', undefined);
    expect(first).toEqual({ entries: [], position: expect.any(String), atEnd: false });
    const { entries } = await readFeed(store, 'order', first.position);
    expect(entries.map(({ stream, revision }) => `${stream}@${revision}`)).toEqual(
      [1, 2, 3].flatMap((n) => [`order-${n}@0`, `order-${n}@1`]),
    );
  });

  test('a stored position resumes after a restart, with no gap and no repeat', async () => {
    await store.append('order-1', NO_STREAM, events(2));
    const { position } = await store.feed('order', undefined);
    await server.restart();
    const later = open();
    await later.append('order-1', 1, [event(2)]);
    expect(revisions((await later.feed('order', position)).entries)).toEqual([2]);
  });

  test.each([
    ['past the end', 1, {}],
    ['on another event', 4, {}],
    ['inside an event', 4, { data: { longer: 'x'.repeat(30) } }],
  ])('it starts over when a restore leaves its position %s', async (_, count, changes) => {
    const backup = server.backup();
    await store.append('order-1', NO_STREAM, events(3));
    const { position } = await store.feed('order', undefined);
    server.restore(backup);
    await store.append(
      'order-2',
      NO_STREAM,
      range(count).map((i) => event(i, changes)),
    );
    expect(revisions((await store.feed('order', position)).entries)).toEqual(range(count));
  });

  test('it starts over when a restored log has been scavenged around its position', async () => {
    const backup = server.backup();
    await store.append('order-1', NO_STREAM, events(3));
    const { position } = await store.feed('order', undefined);
    const restoredAt = Date.now();
    await until(() => Date.now() > restoredAt);
    server.restore(backup);
    await store.append(
      'order-2',
      NO_STREAM,
      range(4).map((i) => event(i, { data: { longer: 'x'.repeat(30) } })),
    );
    await ownerOf(server.url).scavenge();
    expect(revisions((await store.feed('order', position)).entries)).toEqual(range(4));
  });
});
