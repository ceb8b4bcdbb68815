import { type DynamicModule, Module } from '@nestjs/common';
import type { Logger } from 'pino';
import { SETTINGS } from '../../infrastructure/config/config.module';
import type { Settings } from '../../infrastructure/config/settings';
import type { StoreAddress } from '../../infrastructure/config/store-address';
import { LOG } from '../../infrastructure/logging/logging.module';
import { createDatabase } from '../database/create-database';
import { Database } from '../database/database';
import type { Schema } from '../database/orm/portable-data-source';
import { EventStores, type PlacedStore } from './event-stores';
import { EMBEDDED, withPrefix } from './locations';
import { SqlEventStore } from './sql/sql-event-store';

/** The schema of a database that serves as the event store alone. */
interface EventStoreModuleOptions extends Schema {
  /** Without it, nothing is created or changed. */
  readonly migrate: boolean;
}

@Module({})
export class EventStoreModule {
  static forRoot(options: EventStoreModuleOptions): DynamicModule {
    return {
      module: EventStoreModule,
      global: true,
      providers: [
        {
          provide: EventStores,
          inject: [SETTINGS, Database, LOG],
          useFactory: (settings: Settings, database: Database, log: Logger) =>
            createEventStores(settings, database, log, options),
        },
      ],
      exports: [EventStores],
    };
  }
}

async function createEventStores(
  settings: Settings,
  database: Database,
  log: Logger,
  options: EventStoreModuleOptions,
): Promise<EventStores> {
  const { poolSize, storeTimeoutMs: timeoutMs, eventStore, previousEventStore } = settings;
  const { streamPrefix: prefix, previousStreamPrefix: previousPrefix } = settings;
  const changesPrefix = previousPrefix !== undefined && eventStore?.kind === 'eventstoredb';
  const previous =
    typeof previousEventStore === 'object' ? previousEventStore : changesPrefix && eventStore;
  const embedded = {
    kind: settings.database.kind,
    location: EMBEDDED,
    store: new SqlEventStore(database),
  };
  const warn = (message: string): void => log.warn(message);
  const place = async (
    address: StoreAddress,
    streamPrefix: string,
    create: boolean,
  ): Promise<PlacedStore> => {
    const { kind, location } = address;
    if (location === settings.database.location) return embedded;
    if (address.kind === 'eventstoredb') {
      const { EventStoreDb } = await import('./eventstoredb/event-store-db');
      const store = new EventStoreDb(address.url, { timeoutMs, streamPrefix, warn });
      return { kind, location: withPrefix(location, streamPrefix), store };
    }
    const own = await createDatabase(address, {
      ...options,
      poolSize,
      timeoutMs,
      create,
      whole: database.dataSource,
    });
    return { kind, location, store: new SqlEventStore(own) };
  };
  return new EventStores(
    embedded,
    eventStore ? await place(eventStore, prefix, options.migrate) : embedded,
    previous ? await place(previous, previousPrefix ?? prefix, false) : undefined,
    previousEventStore === 'lost',
    { seconds: settings.startupTimeoutSeconds, warn },
  );
}
