import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { OperatorError } from '../../application/operator-error';
import { StoreUnavailable } from '../../application/store-errors';
import type { Settings } from '../config/settings';
import type { StoreAddress } from '../config/store-address';
import type { EventStore } from '../event-store/event-store';
import { ENTITIES, EVENT_STORE_ENTITIES } from '../entities';
import { SqlEventStore } from '../event-store/sql/sql-event-store';
import { createDatabase } from '../database/create-database';
import type { Database } from '../database/database';
import { EVENT_STORE_MIGRATIONS, MIGRATIONS } from '../database/migrations';

export const EMBEDDED = 'embedded';

export interface PlacedStore {
  readonly kind: string;
  readonly location: string;
  readonly store: EventStore;
}

/** The stores that the settings name. None is contacted before it is needed. */
export class Stores {
  private constructor(
    readonly settings: Settings,
    readonly log: Logger,
    readonly database: Database,
    readonly embedded: PlacedStore & { readonly store: SqlEventStore },
    readonly configured: PlacedStore,
    readonly previous: PlacedStore | undefined,
  ) {}

  /** Without `migrate`, nothing is created or changed. */
  static async create(settings: Settings, log: Logger, { migrate = true } = {}): Promise<Stores> {
    const { poolSize, storeTimeoutMs: timeoutMs, streamPrefix, previousEventStore } = settings;
    const database = await createDatabase(settings.database, {
      ...{ poolSize, timeoutMs, migrate },
      entities: ENTITIES,
      migrations: MIGRATIONS,
    });
    const { kind } = settings.database;
    const embedded = { kind, location: EMBEDDED, store: new SqlEventStore(database) };

    const place = async (address: StoreAddress, create: boolean): Promise<PlacedStore> => {
      const { kind, location } = address;
      if (location === settings.database.location) return embedded;
      if (address.kind === 'eventstoredb') {
        const { EventStoreDb } = await import('../event-store/eventstoredb/event-store-db');
        const warn = (message: string): void => log.warn(message);
        const store = new EventStoreDb(address.url, { timeoutMs, streamPrefix, warn });
        return { kind, location: streamPrefix ? `${location}/${streamPrefix}` : location, store };
      }
      const own = await createDatabase(address, {
        ...{ poolSize, timeoutMs, migrate, create },
        entities: EVENT_STORE_ENTITIES,
        migrations: EVENT_STORE_MIGRATIONS,
      });
      return { kind, location, store: new SqlEventStore(own) };
    };
    const configured = settings.eventStore ? await place(settings.eventStore, migrate) : embedded;
    const previous =
      typeof previousEventStore === 'object' ? await place(previousEventStore, false) : undefined;
    return new Stores(settings, log, database, embedded, configured, previous);
  }

  openDatabase(): Promise<void> {
    return this.waitFor(this.settings.database.location, () => this.database.open());
  }

  /** Repeats a call while the store is down, as it may still be starting. */
  async waitFor<Result>(location: string, call: () => Promise<Result>): Promise<Result> {
    const giveUpAt = Date.now() + this.settings.startupTimeoutSeconds * 1000;
    for (let attempt = 0; ; attempt++) {
      try {
        return await call();
      } catch (error) {
        if (!(error instanceof StoreUnavailable)) throw error;
        if (Date.now() >= giveUpAt) {
          throw new OperatorError(
            `${location} is unreachable (${error.message}). Start it, or correct its URL.`,
          );
        }
        if (attempt % 20 === 0) this.log.warn(`Waiting for ${location} (${error.message})`);
        await sleep(250);
      }
    }
  }

  async close(): Promise<void> {
    const all = new Set([this.embedded, this.configured, this.previous]);
    await Promise.allSettled([...all].flatMap((placed) => placed?.store.close() ?? []));
  }
}
