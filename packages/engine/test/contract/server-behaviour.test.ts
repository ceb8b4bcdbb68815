// What the adapter relies on in EventStoreDB. The real server is the judge, and the test server
// has to pass too. test/integration/secure-server.test.ts has what takes a server of its own.
import { readPage } from '../../src/persistence/event-store/eventstoredb/bounded-read';
import { parseConnectionString } from '../../src/persistence/event-store/eventstoredb/connection-string';
import { newEvent } from '../../src/persistence/event-store/eventstoredb/event-encoding';
import { scanLog } from '../../src/persistence/event-store/eventstoredb/log-scan';
import { NodeClient } from '../../src/persistence/event-store/eventstoredb/node-client';
import {
  inStream,
  nearestInLog,
} from '../../src/persistence/event-store/eventstoredb/read-requests';
import { loadTls } from '../../src/persistence/event-store/eventstoredb/tls';
import {
  describeOnOwnServer,
  describeOnServer,
  OWN_KIND,
  useEventStoreDb,
} from '../../../../test/support/event-store-db';
import { eventually } from '../../../../test/support/eventually';
import { range } from '../../../../test/support/stored-events';

const BOUNDS = { deadline: 30_000 };
const some = (count, data = {}) => range(count).map(() => newEvent('Noted', data));
const numbers = (events) => events.map(({ revision }) => Number(revision));

let context, server, client, stream;

function useServer(kind = undefined) {
  const own = useEventStoreDb(kind);
  beforeEach(async () => {
    ({ server } = context = own);
    stream = context.physical('note');
    const settings = parseConnectionString(server.url);
    const connect = (address) =>
      new NodeClient(address, settings, settings.tls && loadTls(settings.tls));
    client = connect(settings.hosts[0]);
    if (settings.discover) {
      const leader = await client.findLeader(BOUNDS.deadline).finally(() => client.close());
      client = connect(leader);
    }
  });
  afterEach(() => client.close());
}

/** The last revision, or the kind of refusal, with the stream's revision for a conflict. */
const append = (expected, events, name = stream) =>
  client
    .append(name, expected, events)
    .catch((error) => `${error.type} ${error.actualVersion ?? ''}`.trim());
const read = (options = {}, name = stream) =>
  readPage(client, BOUNDS, inStream(name, { maxCount: 10_000, ...options }));
const shown = async (options?) => numbers((await read(options)).items);
const settings = async () => (await read({}, `$$${stream}`)).items.at(-1).data;
const nearest = async (direction, fromPosition) =>
  (await readPage(client, BOUNDS, nearestInLog(direction, fromPosition))).items[0];
const scan = (request = {}) =>
  scanLog(
    client,
    BOUNDS,
    { streamPrefix: stream, limit: 100, isFar: false, ...request },
    (event) => event,
  );

describeOnServer('the server', () => {
  useServer();

  test('gossip names the leader, and every node names the same', async () => {
    const { leader, others } = await client.gossip(BOUNDS.deadline);
    expect(leader).toMatch(/:\d+$/);
    for (const address of others)
      expect(await client.findLeaderAt(address, BOUNDS.deadline)).toBe(leader);
  });

  test('an event reads as it does with the official client, but for what is not JSON', async () => {
    stream += '-é';
    const json = (value) => new TextEncoder().encode(JSON.stringify(value));
    const noted = { ...newEvent('Notéd', { text: '🫖' }), metadata: json({ caller: 'shop' }) };
    const broken = {
      ...newEvent('Broken', {}),
      data: Uint8Array.of(123),
      metadata: Uint8Array.of(1),
    };
    await append(-1, [noted, ...some(1), broken]);
    const official = [];
    for await (const { event } of client.readStream(stream, BOUNDS)) official.push(event);
    const expected = [
      ...official.slice(0, 2),
      { ...official[2], data: undefined, metadata: undefined },
    ];
    expect(expected[0]).toMatchObject({ id: noted.id, data: { text: '🫖' } });
    expect((await read()).items).toEqual(expected);
  });

  describe('appends', () => {
    test('a conflict gives the revision that the stream is at', async () => {
      expect(await append(0, some(1))).toBe('wrong-expected-version no_stream');
      expect(await append(-1, some(2))).toBe(1);
      for (const wrong of [-1, 0, 2])
        expect(await append(wrong, some(1))).toBe('wrong-expected-version 1');
    });

    test('a repeat of one that is committed succeeds, by its ids and place alone', async () => {
      const [first, second] = some(2);
      await append(-1, [first]);
      expect(await append(-1, [{ ...newEvent('Other', { other: true }), id: first.id }])).toBe(0);
      expect(await append(-1, [first, second])).toMatch(/^wrong-expected-version/);
      expect((await read()).items).toMatchObject([{ type: 'Noted' }]);
    });

    test('a repeat of one that is still being committed is dropped, and times out', async () => {
      // A round in which the commit comes before the repeat shows nothing, and another follows.
      let round = 0;
      await eventually(async () => {
        const [name, events] = [`${stream}-${round++}`, some(1)];
        expect(await Promise.all([append(-1, events, name), append(-1, events, name)])).toEqual([
          0,
          'deadline-exceeded',
        ]);
      });
    });

    test('a conflict is reported before its winner is committed', async () => {
      let round = 0;
      await eventually(async () => {
        const name = `${stream}-${round++}`;
        expect(await Promise.race([append(-1, some(1), name), append(-1, some(1), name)])).toBe(
          'wrong-expected-version 0',
        );
      });
    });

    test('one of over 1 MiB is refused alone', async () => {
      const large = some(2, { text: 'x'.repeat(600_000) });
      expect(await Promise.all([append(-1, large), append(-1, some(1))])).toEqual([
        'maximum-append-size-exceeded',
        0,
      ]);
    });
  });

  describe('cut streams', () => {
    beforeEach(() => append(-1, some(3)));

    test.each([-1, 2])(
      'a deleted one is not found, and goes on after an append that expects %i',
      async (expected) => {
        await server.setMetadata('note', { maxCount: 9 });
        await server.deleteStream('note');
        expect(await read()).toMatchObject({ found: false });
        expect(await settings()).toEqual({ $tb: 2 ** 63 });
        expect(await append(expected, some(1))).toBe(3);
        // The answer can come before the new `$tb` is committed.
        await eventually(async () => expect(await settings()).toEqual({ $tb: 3 }));
        expect(await shown()).toEqual([3]);
      },
    );

    test("a second change to a deleted one's metadata brings its events back", async () => {
      await server.deleteStream('note');
      await server.setMetadata('note', {});
      await eventually(async () => expect(await settings()).toEqual({ $tb: 3 }));
      await server.setMetadata('note', {});
      expect(await shown()).toEqual([0, 1, 2]);
    });

    test('a truncated one is read from the first event that is left', async () => {
      await server.truncate('note', 2);
      expect(await shown({ fromRevision: 0n, maxCount: 1 })).toEqual([2]);
      expect(await shown({ direction: 'backwards', fromRevision: 'end' })).toEqual([2]);
    });

    test('one that is truncated past its end still exists, and hides new events', async () => {
      await server.truncate('note', 9);
      expect(await append(-1, some(1))).toBe('wrong-expected-version 2');
      expect(await append(2, some(1))).toBe(3);
      expect(await read()).toMatchObject({ found: true, items: [] });
    });

    test('$maxCount hides all but the newest', async () => {
      await server.setMetadata('note', { maxCount: 1 });
      expect(await shown()).toEqual([2]);
    });

    test('a tombstone is named to readers and writers, and shows in $all', async () => {
      await server.tombstone('note');
      await expect(read()).rejects.toMatchObject({ type: 'stream-deleted' });
      await expect(settings()).rejects.toMatchObject({ type: 'stream-deleted' });
      expect(await append('any', some(1))).toBe('stream-deleted');
      expect((await scan()).items.at(-1)).toMatchObject({ type: '$streamDeleted' });
    });

    test('a tombstone lets a write to metadata that was there before it through', async () => {
      await server.truncate('note', 1);
      await server.tombstone('note');
      expect(await append(0, [newEvent('$metadata', {})], `$$${stream}`)).toBe(1);
      await expect(settings()).rejects.toMatchObject({ type: 'stream-deleted' });
    });
  });

  describe('$all', () => {
    test('a read forwards begins at its position, and one backwards before it', async () => {
      await append(-1, some(2));
      const [first, second] = (await read()).items;
      expect(await nearest('forwards', second.position)).toMatchObject({ id: second.id });
      expect(await nearest('backwards', second.position)).toMatchObject({ id: first.id });
      expect((await nearest('backwards', 'end')).position.commit).toBeGreaterThanOrEqual(
        second.position.commit,
      );
    });

    test('a position inside an event is invalid, and one past the end is empty', async () => {
      const at = (offset) => ({ commit: offset, prepare: offset });
      // An operator's scavenge can make the position valid, by closing its chunk.
      await eventually(async () => {
        await append('any', some(2));
        const { position } = (await read()).items.at(-2);
        await expect(nearest('forwards', at(position.commit + 7n))).rejects.toThrow(
          /InvalidPosition/,
        );
      });
      expect(await nearest('forwards', at(10n ** 15n))).toBeUndefined();
    });

    test('a filtered subscription sends checkpoints, and says when it has caught up', async () => {
      await append(-1, some(1));
      await append(-1, some(1500), context.physical('other'));
      await append(0, some(1));
      const [first, second] = (await read()).items;
      const { items, reachedEnd, checkpoint } = await scan({ isFar: true, after: first.position });
      expect([items.map(({ id }) => id), reachedEnd]).toEqual([[second.id], true]);
      expect(checkpoint.commit).toBeGreaterThan(first.position.commit);
    });
  });
});

describeOnOwnServer('the server', () => {
  useServer(OWN_KIND);

  test('a scavenge takes hidden events from $all, except the last, and their positions stay valid', async () => {
    await append(-1, some(3));
    const [first, , last] = (await read()).items;
    await server.deleteStream('note');
    expect(numbers((await scan()).items)).toEqual([0, 1, 2]);
    await server.scavenge();
    expect(numbers((await scan()).items)).toEqual([2]);
    expect(await nearest('forwards', first.position)).toMatchObject({ id: last.id });
    expect((await nearest('backwards', first.position))?.streamId).not.toBe(stream);
  });
});
