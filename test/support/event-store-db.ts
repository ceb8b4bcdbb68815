import { EventStoreDb } from '../../src/persistence/event-store/eventstoredb/event-store-db';
import { createEventStore, ON_SERVERS, SERVERS } from './stores';

const KIND = ON_SERVERS ? 'eventstore' : 'grpc';
export const LAYOUT = `sqlite+${KIND}`;

/** Runs on the real server in the integration suite, and else on the gRPC test server. */
export const describeOnServer = (title, body) =>
  (ON_SERVERS && !SERVERS.eventstore ? describe.skip : describe)(`${title}: ${KIND}`, body);

/** For each test, an empty `server`, a `store` on it, and `open` for another instance's store. */
export function useEventStoreDb() {
  const context = {};
  const opened = [];
  beforeEach(async () => {
    const server = await createEventStore(KIND);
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
