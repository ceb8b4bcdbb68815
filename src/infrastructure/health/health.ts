import type {
  Backlog,
  PersistenceReport,
  StoreHealth,
  StoreReport,
} from '../../application/ports/store-health';
import { EventStoreBehind } from '../../application/store-errors';
import type { Mode } from '../config/settings';
import { unlessSilent } from '../database/timing';
import { SqlEventStore } from '../event-store/sql/sql-event-store';
import type { FaultLog } from '../logging/fault-log';
import type { Stores } from '../persistence/stores';
import { readSetup } from '../switching/setup';
import { readBacklog } from './backlog';

type Probe = 'up' | 'read-only' | 'down';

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
      this.mode === 'events' ? this.#probeEventStore() : 'up',
    ]).then((results) => {
      this.#readiness = undefined;
      return results.every((probe) => probe === 'up');
    });
    return this.#readiness;
  }

  backlog(): Promise<Backlog> {
    return readBacklog(this.stores.database);
  }

  async report(): Promise<PersistenceReport> {
    const { mode, stores } = this;
    const [database, eventStore] = await Promise.all([
      this.#probeDatabase(),
      mode !== 'state' && this.#probeEventStore(),
    ]);
    const [hasDatabase, hasEventStore] = [database === 'up', eventStore === 'up'];
    const describe = (
      { kind, location }: Omit<StoreReport, 'available'>,
      available: boolean,
    ): StoreReport => ({ kind, location, available });
    return {
      mode,
      ready: hasDatabase && (mode !== 'events' || hasEventStore),
      database: describe(stores.settings.database, hasDatabase),
      eventStore: mode === 'state' ? null : describe(stores.configured, hasEventStore),
      backlog: database === 'down' ? null : await this.backlog(),
      lastError: this.faults.last,
    };
  }

  #probeDatabase(): Promise<Probe> {
    const { database } = this.stores;
    return this.#probe(readSetup(database), () => database.checkWritable());
  }

  #probeEventStore(): Promise<Probe> {
    const { store, location } = this.stores.configured;
    const read = store.identity().then((identity) => {
      if (identity === this.storeId) return;
      throw new EventStoreBehind(`The event store at ${location} has been emptied or replaced.`);
    });
    return this.#probe(read, async () => store instanceof SqlEventStore && store.checkWritable());
  }

  async #probe(read: Promise<unknown>, write: () => Promise<unknown>): Promise<Probe> {
    let reached: Probe = 'down';
    try {
      await unlessSilent(2 * this.stores.settings.storeTimeoutMs, read);
      reached = 'read-only';
      await write();
      return 'up';
    } catch (error) {
      this.faults.record(error);
      return reached;
    }
  }
}
