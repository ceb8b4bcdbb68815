import type {
  Backlog,
  PersistenceReport,
  StoreHealth,
  StoreReport,
} from '../../application/ports/store-health';
import { EventStoreBehind } from '../../application/store-errors';
import type { Mode } from '../config/settings';
import { outboxTable } from '../sync/outbox';
import { intentsTable } from '../sync/intent-log';
import type { FaultLog } from '../logging/fault-log';
import type { Table } from '../database/table';
import type { Stores } from '../persistence/stores';
import { readSetup } from '../switching/setup';

export class PersistenceHealth implements StoreHealth {
  #readiness: Promise<boolean> | undefined;

  constructor(
    private readonly stores: Stores,
    private readonly mode: Mode,
    private readonly storeId: string | undefined,
    private readonly faults: FaultLog,
  ) {}

  /** Anyone may ask, so callers at the same time share one probe. */
  isReady(): Promise<boolean> {
    this.#readiness ??= Promise.all([
      this.#probeDatabase(),
      this.mode !== 'events' || this.#probeEventStore(),
    ]).then((results) => {
      this.#readiness = undefined;
      return results.every(Boolean);
    });
    return this.#readiness;
  }

  async backlog(): Promise<Backlog> {
    const { database } = this.stores;
    const [blockedStreams, ...queues] = await Promise.all([
      database.total(
        outboxTable,
        'COUNT(DISTINCT t.stream)',
        `t.is_blocked <> ${database.dialect.falseLiteral}`,
      ),
      this.#queue(outboxTable),
      this.#queue(intentsTable),
    ]);
    const oldest = Math.min(...queues.map(({ since }) => since));
    return {
      events: queues.reduce((sum, { events }) => sum + events, 0),
      oldestAgeSeconds: oldest === Infinity ? null : Math.max(0, (Date.now() - oldest) / 1000),
      blockedStreams,
    };
  }

  async report(): Promise<PersistenceReport> {
    const { mode, stores } = this;
    const [hasDatabase, hasEventStore] = await Promise.all([
      this.#probeDatabase(),
      mode !== 'state' && this.#probeEventStore(),
    ]);
    const describe = (
      { kind, location }: Omit<StoreReport, 'available'>,
      available: boolean,
    ): StoreReport => ({ kind, location, available });
    return {
      mode,
      ready: hasDatabase && (mode !== 'events' || hasEventStore),
      database: describe(stores.settings.database, hasDatabase),
      eventStore: mode === 'state' ? null : describe(stores.configured, hasEventStore),
      backlog: hasDatabase ? await this.backlog() : null,
      lastError: this.faults.last,
    };
  }

  async #queue<Row extends { created_at: string }>(
    table: Table<Row>,
  ): Promise<{ events: number; since: number }> {
    const { database } = this.stores;
    const [events, [oldest]] = await Promise.all([
      database.total(table, 'SUM(t.event_count)'),
      database.select(table, (q) => q.orderBy('t.created_at').limit(1), { only: ['created_at'] }),
    ]);
    return { events, since: oldest ? Date.parse(oldest.created_at) : Infinity };
  }

  #probeDatabase(): Promise<boolean> {
    return this.#succeeds(readSetup(this.stores.database));
  }

  #probeEventStore(): Promise<boolean> {
    const { store, location } = this.stores.configured;
    return this.#succeeds(
      store.identity().then((identity) => {
        if (identity === this.storeId) return;
        throw new EventStoreBehind(`The event store at ${location} has been emptied or replaced.`);
      }),
    );
  }

  async #succeeds(probe: Promise<unknown>): Promise<boolean> {
    try {
      await probe;
      return true;
    } catch (error) {
      this.faults.record(error);
      return false;
    }
  }
}
