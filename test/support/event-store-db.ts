import { EventStoreDb } from '../../packages/engine/src/persistence/event-store/eventstoredb/event-store-db';
import { HAS_EVENTSTORE_BIN } from './own-event-store';
import { createEventStore, ON_SERVERS, SERVERS } from './stores';

const KIND = ON_SERVERS ? 'eventstore' : 'grpc';
export const LAYOUT = `sqlite+${KIND}`;

/** Runs on the real server in the integration suite, and else on the gRPC test server. */
export const describeOnServer = (title, body) =>
  (ON_SERVERS && !SERVERS.eventstore ? describe.skip : describe)(`${title}: ${KIND}`, body);

export const OWN_KIND = ON_SERVERS ? 'node' : 'grpc';
export const OWN_LAYOUT = `sqlite+${OWN_KIND}`;

/**
 * For tests that scavenge, or use the streams with no prefix. The server in TEST_EVENTSTORE_URL may
 * hold someone's orders, so each of them starts a server of its own.
 */
export const describeOnOwnServer = (title, body) =>
  (ON_SERVERS && !HAS_EVENTSTORE_BIN ? describe.skip : describe)(`${title}: ${OWN_KIND}`, body);

/** For each test, an empty `server`, a `store` on it, and `open` for another instance's store. */
export function useEventStoreDb(kind = KIND) {
  const context = {};
  const opened = [];
  beforeEach(async () => {
    const server = await createEventStore(kind);
    const open = () => {
      const streamPrefix = server.prefix ?? '';
      opened.push(new EventStoreDb(server.url, { timeoutMs: 20_000, streamPrefix }));
      return opened.at(-1);
    };
    const physical = (name) => (server.prefix ?? '') + name;
    Object.assign(context, { server, open, physical, store: open() });
  });
  afterEach(async () => {
    await Promise.all(opened.splice(0).map((store) => store.close()));
    await context.server.remove();
  });
  return context;
}
