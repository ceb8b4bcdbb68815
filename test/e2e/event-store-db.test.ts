import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { EventStoreDBClient, jsonEvent } from '@eventstore/db-client';
import { status } from '@grpc/grpc-js';
import {
  StoreUnavailable,
  UnreadableStream,
  WriteConflict,
} from '../../src/application/store-errors';
import { OperatorError } from '../../src/application/operator-error';
import { NO_STREAM } from '../../src/infrastructure/event-store/event-store';
import { parseConnectionString } from '../../src/infrastructure/event-store/eventstoredb/connection-string';
import {
  EventStoreDb,
  READ_PAGE_EVENTS,
} from '../../src/infrastructure/event-store/eventstoredb/event-store-db';
import { FEED_PAGE_EVENTS } from '../../src/infrastructure/event-store/eventstoredb/feed';
import {
  GrpcEventStoreServer,
  hasOpenssl,
  MAX_APPEND_BYTES,
  refusals,
  type ServerOptions,
  TestCertificate,
} from '../support/grpc-event-store';

/** For tests that wait for a time-out. The others get one that a busy machine does not reach. */
const IMPATIENT = { timeoutMs: 400 };
const PASSWORD = 'p@ss:w/rd?&=#%2F +é😀';
const credentials = { username: 'order trail', password: PASSWORD };
const withTls = hasOpenssl() ? describe : describe.skip;

const cleanUps: (() => unknown)[] = [];
let server: GrpcEventStoreServer;
let store: EventStoreDb;

async function startServer(options?: ServerOptions) {
  const started = await GrpcEventStoreServer.start(options);
  cleanUps.push(() => started.stop());
  return started;
}

function open(url = server.url, options = {}) {
  const opened = new EventStoreDb(url, { timeoutMs: 10_000, streamPrefix: '', ...options });
  cleanUps.push(() => opened.close());
  return opened;
}

function recordCalls(node = server) {
  const onCall = jest.fn();
  node.onCall = onCall;
  return () => onCall.mock.calls.map(([call]) => call);
}

function refuse(refusal: Error, stream?: string) {
  server.onCall = (call) => {
    if (stream === undefined || call.stream === stream) throw refusal;
  };
}

async function until(condition: () => boolean) {
  for (let tries = 0; tries < 500 && !condition(); tries++) await sleep(10);
  expect(condition()).toBe(true);
}

async function expectFailure(call: Promise<unknown>, kind: new () => Error, message = /./) {
  await expect(call).rejects.toBeInstanceOf(kind);
  await expect(call).rejects.toThrow(message);
}

const envelope = {
  schemaVersion: 1,
  version: 0,
  occurredAt: '2026-01-05T09:30:00.123Z',
  caller: null,
  requestId: null,
};
const event = (version = 0, changes = {}) => ({
  id: randomUUID(),
  type: 'ItemAdded',
  schemaVersion: 1,
  version,
  occurredAt: envelope.occurredAt,
  data: { productName: 'Mug ☕' },
  metadata: { caller: null, requestId: null },
  ...changes,
});
const range = (count: number, from = 0) => Array.from({ length: count }, (_, i) => from + i);
const events = (count: number) => range(count).map((version) => event(version));
const revisions = (list: readonly { revision: number }[]) => list.map(({ revision }) => revision);

const everyOperation = (target: EventStoreDb) => [
  target.append('order-1', NO_STREAM, [event()]),
  target.read('order-1'),
  target.last('order-1'),
  target.readFromSnapshot('order-1'),
  target.saveSnapshot('order-1', 0, '{}'),
  target.feed('order', undefined),
  target.identity(),
  target.claimIdentity(),
];
const expectAllToFail = (target: EventStoreDb, kind: new () => Error, message?: RegExp) =>
  Promise.all(everyOperation(target).map((call) => expectFailure(call, kind, message)));

beforeEach(async () => {
  server = await startServer();
  store = open();
});

afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

describe('connection string', () => {
  test.each(['esdb', 'ESDB', 'kurrentdb', 'esdb+discover', 'KurrentDB+Discover'])(
    '%s:// reaches the server',
    async (scheme) => {
      const calls = recordCalls();
      await open(`${scheme}://127.0.0.1:${server.port}/?TLS=False`).append('order-1', -1, [
        event(),
      ]);
      const expected = scheme.includes('+') ? ['gossip', 'append'] : ['append'];
      expect(calls().map(({ method }) => method)).toEqual(expected);
    },
  );

  test('has TLS and port 2113 by default, and discovers when given several hosts', () => {
    expect(parseConnectionString('esdb://a.test,[::1]:2114?defaultDeadline=5')).toMatchObject({
      hosts: ['a.test:2113', '[::1]:2114'],
      discover: true,
      tls: { verifyCertificate: true },
    });
  });

  test.each([
    'http://admin:s3cret@db',
    'esdb://admin:s3cret@',
    'esdb://admin:s3cret',
    'esdb://s3cret@db',
    'esdb://admin:s3cret@db:99999',
    'esdb://admin:s3cret%@db',
    'esdb://admin:12/s3cret@db',
    'esdb://admin:12?s3cret@db',
    'esdb://admin:s3cret@db?tls=s3cret',
    'esdb://admin:s3cret@db?tlsCAFile=',
    'esdb://admin:s3cret@db?nodePreference=follower',
    'esdb://admin:s3cret@db?keepAliveInterval=soon',
    'esdb://admin:s3cret@db?connectionName=%0A',
    'esdb://admin:s3cret@db?userCertFile=user.crt',
  ])('%s is refused without showing the password', (url) => {
    expect(() => open(url)).toThrow(OperatorError);
    expect(() => open(url)).not.toThrow(/s3cret/);
  });

  test('a missing certificate file is named on first use, not by the constructor', async () => {
    const target = open(`esdb://127.0.0.1:${server.port}?tlsCAFile=absent.crt`);
    await expectAllToFail(target, OperatorError, /tlsCAFile.*ENOENT/);
  });

  test('TLS against an insecure server names the remedy', async () => {
    await expectAllToFail(open(`esdb://127.0.0.1:${server.port}`), OperatorError, /tls=false/);
  });

  test('the password is never sent without TLS', async () => {
    const calls = recordCalls();
    await open(`esdb://admin:s3cret@127.0.0.1:${server.port}?tls=false`).read('order-1');
    expect(calls()).toEqual([{ method: 'read', stream: 'order-1', authorization: undefined }]);
  });
});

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
    expect(JSON.parse(first.metadata.toString())).toEqual({ ...envelope, version: 7, ...metadata });
    expect(JSON.parse(second.metadata.toString())).toEqual({ ...envelope, version: 8 });
    expect(await prefixed.read('order-1')).toEqual(
      written.map((one, revision) => ({ ...one, revision })),
    );
    expect(await prefixed.last('order-1')).toEqual({ ...written[1], revision: 1 });
  });

  test('a stream that does not exist is empty, however often it is read', async () => {
    const reads = await Promise.all(range(64).map((i) => store.read(`order-${i}`)));
    expect(reads.flat()).toEqual([]);
    expect(await store.last('order-1')).toBeUndefined();
    expect(await store.readFromSnapshot('order-1')).toEqual({ snapshot: undefined, events: [] });
    expect(server.openConnections).toBe(1);
  });

  test('a long stream is read in pages, from a revision and up to a limit', async () => {
    const length = READ_PAGE_EVENTS + 10;
    await store.append('order-1', NO_STREAM, events(length));
    const calls = recordCalls();
    expect(revisions(await store.read('order-1'))).toEqual(range(length));
    expect(calls()).toHaveLength(2);
    expect(revisions(await store.read('order-1', 3, length - 5))).toEqual(range(length - 5, 3));
    expect(await store.read('order-1', length)).toEqual([]);
    expect(await store.read('order-1', 0, 0)).toEqual([]);
  });

  test('pages that arrive too slowly for one call still add up to the whole', async () => {
    await store.append('order-1', NO_STREAM, events(5));
    const send = server.sendRead;
    const stallNextRead = () => {
      server.sendRead = (call, responses) => {
        server.sendRead = send;
        call.write(responses[0]);
        setTimeout(() => call.write(responses[1]), 600);
      };
    };
    const slow = open(server.url, { timeoutMs: 1100 });
    stallNextRead();
    expect(revisions(await slow.read('order-1'))).toEqual(range(5));
    stallNextRead();
    const page = await slow.feed('order', undefined);
    expect([revisions(page.entries), page.atEnd]).toEqual([[0, 1], false]);
    expect(revisions((await slow.feed('order', page.position)).entries)).toEqual([2, 3, 4]);
  });

  test.each([NO_STREAM, 0, 2])('an append at the wrong revision %i conflicts', async (wrong) => {
    await store.append('order-1', NO_STREAM, events(2));
    await expectFailure(store.append('order-1', wrong, [event()]), WriteConflict);
    expect(await store.read('order-1')).toHaveLength(2);
  });

  test('of racers with their own event ids, exactly one wins', async () => {
    const outcomes = await Promise.allSettled(
      range(store.concurrency).map(() => store.append('order-1', NO_STREAM, [event()])),
    );
    const losers = outcomes.flatMap((one) => (one.status === 'rejected' ? [one.reason] : []));
    expect(losers).toEqual(range(31).map(() => expect.any(WriteConflict)));
  });

  test('a repeat is told by ids and position, not by payload', async () => {
    const first = event();
    await store.append('order-1', NO_STREAM, [first]);
    await store.append('order-1', NO_STREAM, [{ ...first, data: { other: true } }]);
    await expectFailure(store.append('order-1', NO_STREAM, [first, event(1)]), WriteConflict);
    expect(await store.read('order-1')).toEqual([{ ...first, revision: 0 }]);
  });

  test('a retry after a lost reply stores nothing twice', async () => {
    const batch = events(2);
    server.setFault('lose-reply');
    const lost = store.append('order-1', NO_STREAM, batch).catch(() => undefined);
    await until(() => server.unansweredCalls === 1);
    server.setFault('none');
    await lost;
    expect(await store.append('order-1', NO_STREAM, batch)).toBe(1);
    expect(await store.read('order-1')).toHaveLength(2);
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
    await expectFailure(store.read('order-1'), StoreUnavailable);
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
    await expectFailure(store.read('order-1'), UnreadableStream, /revision 1 of order-1/);
    await expectFailure(store.last('order-1'), UnreadableStream, /revision 1 of order-1/);
  });
});

describe('snapshots', () => {
  const wholeStream = async () => ({ snapshot: undefined, events: await store.read('order-a-1') });

  beforeEach(() => store.append('order-a-1', NO_STREAM, events(4)));

  test('a read starts at the latest one, and the server drops the older ones', async () => {
    for (const revision of range(3))
      await store.saveSnapshot('order-a-1', revision, `s${revision}`);
    const { snapshot, events } = await store.readFromSnapshot('order-a-1');
    expect([snapshot, revisions(events)]).toEqual(['s2', [2, 3]]);

    const client = EventStoreDBClient.connectionString(server.url);
    const kept = [];
    for await (const { event } of client.readStream('order_snapshot-a-1')) kept.push(event?.data);
    expect(kept).toEqual([{ revision: 2, snapshot: 's2' }]);
  });

  test('they are saved where stream metadata may not be written', async () => {
    refuse(refusals.accessDenied(), '$$order_snapshot-a-1');
    for (const revision of range(2))
      await store.saveSnapshot('order-a-1', revision, `s${revision}`);
    expect((await store.readFromSnapshot('order-a-1')).snapshot).toBe('s1');
  });

  const name = 'order_snapshot-a-1';
  test.each([
    ['damaged', () => server.write(name, { type: 'Snapshot', data: '{' })],
    [
      'at a negative revision',
      () => server.write(name, { type: 'Snapshot', data: { revision: -1, snapshot: 's' } }),
    ],
    ['ahead of its stream', () => store.saveSnapshot('order-a-1', 9, 's')],
    ['tombstoned', () => server.tombstone(name)],
    ['denied', () => refuse(refusals.accessDenied(), name)],
    ['failing', () => refuse(refusals.unknownError(), name)],
  ])('one that is %s is absent', async (_, spoil) => {
    await store.saveSnapshot('order-a-1', 1, 'sound');
    await spoil();
    expect(await store.readFromSnapshot('order-a-1')).toEqual(await wholeStream());
  });

  test('one that cannot be stored is left out', async () => {
    await store.saveSnapshot('order-a-1', 1, 'x'.repeat(MAX_APPEND_BYTES));
    server.tombstone(name);
    await store.saveSnapshot('order-a-1', 1, 's');
    expect(await store.readFromSnapshot('order-a-1')).toEqual(await wholeStream());
  });
});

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

  test('a page is bounded and moves past foreign events', async () => {
    for (const i of range(FEED_PAGE_EVENTS)) server.write('other', { type: 'Ticked', data: { i } });
    await store.append('order-1', NO_STREAM, [event()]);
    const first = await store.feed('order', undefined);
    expect(first).toEqual({ entries: [], position: expect.any(String), atEnd: false });
    const second = await store.feed('order', first.position);
    expect(second).toMatchObject({ entries: [{ stream: 'order-1', revision: 0 }], atEnd: true });
    expect(await store.feed('order', second.position)).toEqual({ ...second, entries: [] });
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
});

describe('identity', () => {
  test('racing claims agree, and an emptied store has none', async () => {
    expect(await store.identity()).toBeUndefined();
    const claims = await Promise.all(range(8).map(() => store.claimIdentity()));
    expect(new Set(claims)).toEqual(new Set([await store.identity()]));
    expect(await open(server.url, { streamPrefix: 'eu.' }).claimIdentity()).not.toBe(claims[0]);
    expect(server.streamNames()).toEqual(['ordertrail_identity', 'eu.ordertrail_identity']);
    server.wipe();
    expect(await store.identity()).toBeUndefined();
  });

  test('a damaged one is not taken for none', async () => {
    server.write('ordertrail_identity', { type: 'IdentityClaimed', data: {} });
    await expectFailure(store.claimIdentity(), UnreadableStream, /ordertrail_identity/);
  });
});

describe('outages', () => {
  test.each(['before', 'after'])(
    'the store carries on after a stop %s its first call',
    async (when) => {
      if (when === 'after') await store.read('order-1');
      await server.stop();
      await expectAllToFail(store, StoreUnavailable);
      await server.restart();
      await store.append('order-1', NO_STREAM, [event()]);
      expect(await store.read('order-1')).toHaveLength(1);
    },
  );

  test.each([
    ['silent', 'before'],
    ['silent', 'after'],
    ['drop', 'before'],
    ['drop', 'after'],
  ] as const)(
    'the fault %s %s the first call fails every call, until it ends',
    async (fault, when) => {
      const target = open(server.url, IMPATIENT);
      if (when === 'after') await target.read('order-1');
      server.setFault(fault);
      await expectAllToFail(target, StoreUnavailable);
      await until(() => server.unansweredCalls === 0);
      server.setFault('none');
      await until(() => server.openConnections === 0);
      await target.append('order-1', NO_STREAM, [event()]);
      expect(await target.read('order-1')).toHaveLength(1);
    },
  );

  test('appends do not depend on the feature probe', async () => {
    server.onCall = ({ method }) => {
      if (method === 'features') throw refusals.unknownError();
    };
    const plainClient = EventStoreDBClient.connectionString(server.url);
    await expect(
      plainClient.appendToStream('a', jsonEvent({ type: 'A', data: {} })),
    ).rejects.toThrow();
    await store.append('order-1', NO_STREAM, [event()]);
    expect(server.streamNames()).toEqual(['order-1']);
  });

  test.each(['UNAVAILABLE', 'CANCELLED', 'ABORTED', 'INTERNAL', 'UNKNOWN'] as const)(
    'the status %s is an outage',
    async (name) => {
      refuse(new refusals.Refusal(status[name], 'Not now'));
      await expectAllToFail(store, StoreUnavailable, /Not now/);
    },
  );

  test.each([
    ['a broken connection', () => void server.stop()],
    ['an error', (call) => call.emit('error', refusals.unavailable())],
    [
      'a cancellation',
      (call) => call.emit('error', new refusals.Refusal(status.CANCELLED, 'Cancelled on client')),
    ],
    ['silence', () => {}],
  ])('a read that ends early in %s is never taken for the whole', async (_, interrupt) => {
    await store.append('order-1', NO_STREAM, events(3));
    server.sendRead = (call, responses) => {
      call.write(responses[0]);
      setTimeout(() => interrupt(call), 20);
    };
    const target = open(server.url, IMPATIENT);
    await Promise.all([
      expectFailure(target.read('order-1'), StoreUnavailable),
      expectFailure(target.feed('order', undefined), StoreUnavailable),
    ]);
  });

  test('one failed call does not break the others under way', async () => {
    const send = server.sendRead;
    let finishRead;
    server.sendRead = (...read) => (finishRead = () => send(...read));
    const underWay = store.read('order-1');
    await until(() => finishRead !== undefined);
    refuse(refusals.unavailable());
    await expectFailure(store.read('order-2'), StoreUnavailable);
    finishRead();
    expect(await underWay).toEqual([]);
  });

  test('closing fails the calls under way and all later ones', async () => {
    const target = open(server.url, { timeoutMs: 600_000 });
    await target.read('order-1');
    server.setFault('silent');
    const failures = expectAllToFail(target, StoreUnavailable, /closed/);
    await until(() => server.unansweredCalls === 8);
    await target.close();
    await failures;
    await expectAllToFail(target, StoreUnavailable, /closed/);
    await until(() => server.openConnections === 0);
  });
});

describe('cluster', () => {
  const seeds = (...nodes: GrpcEventStoreServer[]) =>
    `esdb://${nodes.map(({ port }) => `127.0.0.1:${port}`).join(',')}?tls=false`;

  test('discovery finds the leader past a silent and a stopped seed', async () => {
    const [silent, stopped, follower] = await Promise.all(range(3).map(() => startServer()));
    silent.setFault('silent');
    await stopped.stop();
    follower.leaderPort = server.port;
    await open(seeds(silent, stopped, follower)).append('order-1', NO_STREAM, [event()]);
    expect([server.streamNames(), follower.streamNames()]).toEqual([['order-1'], []]);
  });

  test('reads and appends follow the leader when it changes', async () => {
    const next = await startServer();
    await store.append('order-1', NO_STREAM, [event()]);
    next.restore(server.backup());
    server.leaderPort = next.port;
    await store.append('order-1', 0, [event(1)]);
    expect(await open().read('order-1')).toHaveLength(2);
    expect(server.backup()).toHaveLength(1);
  });

  test('nodes that each name the other as leader are an outage', async () => {
    const other = await startServer();
    other.leaderPort = server.port;
    server.leaderPort = other.port;
    await expectAllToFail(store, StoreUnavailable);
  });

  test('an election is an outage, after which the new leader is found', async () => {
    const survivor = await startServer();
    survivor.leaderPort = server.port;
    const target = open(seeds(server, survivor));
    await target.read('order-1');
    await server.stop();
    survivor.leaderPort = null;
    await expectAllToFail(target, StoreUnavailable);
    await expectAllToFail(target, StoreUnavailable, /no leader/);
    survivor.leaderPort = survivor.port;
    await target.append('order-1', NO_STREAM, [event()]);
    expect(survivor.streamNames()).toEqual(['order-1']);
  });

  test('silent discovery is bounded by the time-out', async () => {
    server.setFault('silent');
    await expectAllToFail(open(seeds(server, server), IMPATIENT), StoreUnavailable);
  });
});

withTls('TLS and credentials', () => {
  let tls: TestCertificate;
  let secure: GrpcEventStoreServer;
  const discovering = (url: string) => url.replace('esdb:', 'esdb+discover:');
  const withoutAuthority = () => secure.url.replace(/\?.*/, '');

  beforeAll(() => void (tls = new TestCertificate()));
  afterAll(() => tls.remove());
  beforeEach(async () => void (secure = await startServer({ tls, credentials })));

  test('a percent-encoded password reaches the server exactly, in gossip too', async () => {
    const calls = recordCalls(secure);
    const target = open(discovering(secure.url));
    await target.append('order-1', NO_STREAM, [event()]);
    await target.read('order-1');
    const sent = calls().map(({ authorization }) =>
      Buffer.from(authorization.slice('Basic '.length), 'base64').toString(),
    );
    expect(sent).toEqual(range(3).map(() => `order trail:${PASSWORD}`));
  });

  test('a password keeps a colon or an at sign that was not encoded', async () => {
    const node = await startServer({ tls, credentials: { username: 'u', password: 'a:b@c' } });
    expect(await open(node.url.replace('a%3Ab%40c', 'a:b@c')).read('order-1')).toEqual([]);
  });

  test('wrong credentials are named, and not shown', async () => {
    const url = secure.url.replace(/\/\/.*@/, '//admin:s3cret@');
    await expectAllToFail(open(url), OperatorError, /refused the credentials/);
    await expectAllToFail(open(discovering(url)), OperatorError, /refused the credentials/);
    const error = await open(url)
      .read('order-1')
      .catch((thrown) => thrown);
    expect(inspect(error, { depth: null })).not.toContain('s3cret');
  });

  test('denied access is named', async () => {
    await expectAllToFail(
      open(secure.url.replace(/\/\/.*@/, '//')),
      OperatorError,
      /denied access/,
    );
  });

  test('an untrusted certificate is named, in discovery too', async () => {
    await expectAllToFail(open(withoutAuthority()), OperatorError, /not trusted.*tlsCAFile/);
    await expectAllToFail(open(discovering(withoutAuthority())), OperatorError, /not trusted/);
  });

  test('a certificate for another host is not trusted', async () => {
    const other = new TestCertificate('DNS:other.test');
    cleanUps.push(() => other.remove());
    const node = await startServer({ tls: other });
    await expectAllToFail(open(node.url), OperatorError, /ALTNAME/);
  });

  test('tlsVerifyCert=false accepts any certificate', async () => {
    expect(await open(`${withoutAuthority()}?tlsVerifyCert=false`).read('order-1')).toEqual([]);
  });

  test('a user certificate is loaded, and a bad one is named', async () => {
    const withKey = (keyFile: string) =>
      open(
        `${secure.url}&userCertFile=${encodeURIComponent(tls.certFile)}&userKeyFile=${encodeURIComponent(keyFile)}`,
      );
    expect(await withKey(tls.keyFile).read('order-1')).toEqual([]);
    await expectFailure(withKey(tls.certFile).read('order-1'), OperatorError, /userKeyFile/);
  });

  test('a broken handshake is an outage, not a fault of the certificate', async () => {
    const target = open(secure.url);
    secure.setFault('drop');
    await expectAllToFail(target, StoreUnavailable);
    secure.setFault('none');
    expect(await target.read('order-1')).toEqual([]);
  });

  test('a process prints no secret with debugging on, and ends while a handshake hangs', async () => {
    const silent = await startServer({ tls, credentials });
    silent.setFault('silent');
    const urls = [`${secure.url}&tlsVerifyCert=false`, silent.url, discovering(silent.url)];
    const { code, output } = await runInOwnProcess(urls, { DEBUG: 'esdb:*' });
    expect(code).toBe(0);
    expect(output).toContain('appendToStream');
    const header = Buffer.from(`order trail:${PASSWORD}`).toString('base64');
    for (const secret of [PASSWORD, encodeURIComponent(PASSWORD), header]) {
      expect(output).not.toContain(secret);
    }
  });
});

test('a process ends by itself after close, with no stray error, whatever the server does', async () => {
  const nodes = await Promise.all(range(4).map(() => startServer()));
  nodes[0].setFault('silent');
  nodes[1].setFault('drop');
  nodes[2].setFault('lose-reply');
  await nodes[3].stop();
  const urls = [server, ...nodes].flatMap(({ url }) => [url, url.replace('esdb', 'esdb+discover')]);
  expect(await runInOwnProcess(urls)).toEqual({ code: 0, output: '' });
  expect(nodes[2].streamNames()).toContain('order-1');
});

/** Jest hides unhandled rejections and open handles, so these are looked for in a plain process. */
async function runInOwnProcess(urls: string[], env = {}) {
  const script = `
    require.extensions['.ts'] = (module, file) => {
      const { code } = require('@swc/core').transformFileSync(file, {
        jsc: { target: 'es2022', transform: { useDefineForClassFields: false } },
        module: { type: 'commonjs' },
      });
      module._compile(code, file);
    };
    const { EventStoreDb } = require('./src/infrastructure/event-store/eventstoredb/event-store-db');
    const { urls, event } = JSON.parse(process.env.SCENARIO);
    for (const url of urls) {
      for (const closeAfterMs of [0, 700]) {
        const store = new EventStoreDb(url, { timeoutMs: 600000, streamPrefix: '' });
        Promise.allSettled([
          store.append('order-1', -1, [event]),
          store.append('order-2', -1, [{ ...event, data: { total: 1n } }]),
          store.readFromSnapshot('order-absent'),
          store.feed('order'),
        ]);
        if (closeAfterMs) setTimeout(() => store.close(), closeAfterMs);
        else queueMicrotask(() => store.close());
      }
    }`;
  const child = spawn(process.execPath, ['-e', script], {
    cwd: join(__dirname, '../..'),
    env: { ...env, SCENARIO: JSON.stringify({ urls, event: event() }) },
    timeout: 20_000,
  });
  let output = '';
  for (const pipe of [child.stdout, child.stderr]) pipe.on('data', (text) => (output += text));
  const [code] = await once(child, 'close');
  return { code, output };
}
