import { OCCURRED_AT, event, whole } from '../../../../../test/support/stored-events';
import { EventStoreDb } from '../../../src/persistence/event-store/eventstoredb/event-store-db';
import { NO_STREAM } from '../../../src/persistence/event-store/event-store';
import { eventually } from '../../../../../test/support/eventually';
import {
  GrpcEventStoreServer,
  type ServerOptions,
} from '../../../../../test/support/grpc-event-store';

/** For calls that are to time out. The others get a limit that a busy machine does not reach. */
export const IMPATIENT = { timeoutMs: 400 };

const TIMEOUT_MS = 30_000;

export const cleanUps: (() => unknown)[] = [];
/** A test server and a store on it, both new for each test. */
export let server: GrpcEventStoreServer;
export let store: EventStoreDb;

export async function startServer(options?: ServerOptions) {
  const started = await GrpcEventStoreServer.start(options);
  cleanUps.push(() => started.stop());
  return started;
}

export function open(url = server.url, options = {}) {
  const opened = new EventStoreDb(url, {
    timeoutMs: TIMEOUT_MS,
    streamPrefix: '',
    warn() {},
    ...options,
  });
  cleanUps.push(() => opened.close());
  return opened;
}

/** Appends on a connection of its own, so that no look for a late append is counted by a test. */
export async function seed(stream: string, batch) {
  const connections = server.openConnections;
  const writer = open();
  await writer.append(stream, NO_STREAM, batch);
  await writer.close();
  await until(() => server.openConnections <= connections);
}

export function recordCalls(node = server) {
  const onCall = jest.fn();
  node.onCall = onCall;
  return () => onCall.mock.calls.map(([call]) => call);
}

export function refuse(refusal: Error, stream?: string) {
  server.onCall = (call) => {
    if (stream === undefined || call.stream === stream) throw refusal;
  };
}

/** Half of a read's time seems to have passed when it gets its answer. Gives each one's length. */
export function slowDownReads(): number[] {
  const lengths = [];
  const now = performance.now.bind(performance);
  const clock = jest.spyOn(performance, 'now');
  clock.mockImplementation(() => now() + (lengths.length * TIMEOUT_MS) / 2);
  cleanUps.push(() => clock.mockRestore());
  const send = server.sendRead;
  server.sendRead = (call, responses) => {
    lengths.push(responses.length);
    send(call, responses);
  };
  return lengths;
}

export const until = (condition: () => boolean) => eventually(() => expect(condition()).toBe(true));

export async function expectFailure(call: Promise<unknown>, kind: new () => Error, message = /./) {
  await expect(call).rejects.toBeInstanceOf(kind);
  await expect(call).rejects.toThrow(message);
}

export const envelope = {
  schemaVersion: 1,
  version: 0,
  occurredAt: OCCURRED_AT,
  caller: null,
  requestId: null,
};
const everyOperation = (target: EventStoreDb) => [
  target.append('order-1', NO_STREAM, [event()]),
  whole(target.read('order-1')),
  target.last('order-1'),
  target.readFromSnapshot('order-1'),
  target.saveSnapshot('order-1', 0, '{}'),
  target.feed('order', undefined),
  target.identity(),
  target.claimIdentity(),
];
export const expectAllToFail = (target: EventStoreDb, kind: new () => Error, message?: RegExp) =>
  Promise.all(everyOperation(target).map((call) => expectFailure(call, kind, message)));

beforeEach(async () => {
  server = await startServer();
  store = open();
});

afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});
