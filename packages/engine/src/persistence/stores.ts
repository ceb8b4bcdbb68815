import { Log } from './config/log';
import { type PersistenceOptions, type Settings, settingsOf } from './config/options';
import { loadDriver } from './config/peers';
import type { StoreAddress } from './config/store-address';
import { createDatabase } from './database/create-database';
import type { Database } from './database/database';
import { Subscriptions } from './delivery/subscriptions';
import { EventStores, type LocatedStore } from './event-store/event-stores';
import { EMBEDDED, withPrefix } from './event-store/locations';
import { SqlEventStore } from './event-store/sql/sql-event-store';
import { Aggregates } from './mapping/aggregates';
import { EVENT_STORE_TABLES, schemaWith } from './schema';
import { ProjectionRegistry } from './sync/projection-registry';

/** The stores that the options name, and the aggregates that are kept in them. */
export interface Stores {
  readonly settings: Settings;
  readonly log: Log;
  readonly database: Database;
  readonly eventStores: EventStores;
  readonly aggregates: Aggregates;
  readonly projections: ProjectionRegistry;
  readonly subscriptions: Subscriptions;
  /** Whether this process may change the schema. */
  readonly migrate: boolean;
}

/** Contacts nothing. Without `migrate`, no schema or file will be created or changed. */
export async function createStores(options: PersistenceOptions, migrate: boolean): Promise<Stores> {
  const [settings, log] = [settingsOf(options), new Log(options)];
  const { poolSize, storeTimeoutMs: timeoutMs } = settings;
  const database = await createDatabase(settings.database, {
    ...schemaWith([]),
    migrate,
    poolSize,
    timeoutMs,
    warn: log.warn,
  });
  const eventStores = await createEventStores(settings, database, log, migrate);
  const aggregates = new Aggregates(database);
  const projections = new ProjectionRegistry(database, aggregates);
  return {
    settings,
    log,
    database,
    eventStores,
    aggregates,
    projections,
    subscriptions: new Subscriptions(database),
    migrate,
  };
}

async function createEventStores(
  settings: Settings,
  database: Database,
  { warn }: Log,
  migrate: boolean,
): Promise<EventStores> {
  const { poolSize, storeTimeoutMs: timeoutMs, eventStore, previousEventStore } = settings;
  const { streamPrefix: prefix, previousStreamPrefix: given } = settings;
  const previousPrefix = given === '-' ? '' : given || undefined;
  const changesPrefix = previousPrefix !== undefined && eventStore?.kind === 'eventstoredb';
  const previous =
    typeof previousEventStore === 'object' ? previousEventStore : changesPrefix && eventStore;
  const embedded = {
    kind: settings.database.kind,
    location: EMBEDDED,
    store: new SqlEventStore(database),
  };
  const locate = async (
    address: StoreAddress,
    streamPrefix: string,
    create: boolean,
  ): Promise<LocatedStore> => {
    const { kind, location } = address;
    if (location === settings.database.location) return embedded;
    if (address.kind === 'eventstoredb') {
      const { EventStoreDb } = await loadDriver(
        'EventStoreDB',
        () => import('./event-store/eventstoredb/event-store-db'),
      );
      const store = new EventStoreDb(address.url, { timeoutMs, streamPrefix, warn });
      return { kind, location: withPrefix(location, streamPrefix), store };
    }
    const own = await createDatabase(address, {
      ...EVENT_STORE_TABLES,
      migrate,
      poolSize,
      timeoutMs,
      create,
      warn,
      whole: database.dataSource,
    });
    return { kind, location, store: new SqlEventStore(own) };
  };
  return new EventStores(
    embedded,
    eventStore ? await locate(eventStore, prefix, migrate) : embedded,
    previous ? await locate(previous, previousPrefix ?? prefix, false) : undefined,
    previousEventStore === 'lost',
    { seconds: settings.startupTimeoutSeconds, warn },
  );
}
