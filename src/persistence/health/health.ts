import { Inject, Injectable } from '@nestjs/common';
import {
  type Backlog,
  EventStoreBehind,
  type PersistenceReport,
  type StoreHealth,
  type StoreReport,
} from '../../kernel';
import { SETTINGS } from '../../infrastructure/config/config.module';
import type { Settings } from '../../infrastructure/config/settings';
import { Database } from '../database/database';
import { unlessSilent } from '../database/timing';
import { Scrubber } from '../erasure/scrubber';
import { otherStore } from '../event-store/locations';
import { SqlEventStore } from '../event-store/sql/sql-event-store';
import { FaultLog } from '../../infrastructure/logging/fault-log';
import { Aggregates } from '../mapping/aggregate-registration';
import { ActiveSetup } from '../switching/active-setup';
import { readSetup } from '../switching/setup';
import { readBacklog } from './backlog';

type Probe = 'up' | 'read-only' | 'down';

@Injectable()
export class PersistenceHealth implements StoreHealth {
  #readiness: Promise<boolean> | undefined;

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly database: Database,
    private readonly aggregates: Aggregates,
    private readonly active: ActiveSetup,
    private readonly scrubber: Scrubber,
    private readonly faults: FaultLog,
  ) {}

  /** Anyone may ask, so callers at the same time share one probe. */
  isReady(): Promise<boolean> {
    this.#readiness ??= Promise.all([
      this.#probeDatabase(),
      this.active.mode === 'events' ? this.#probeEventStore() : 'up',
    ]).then((results) => {
      this.#readiness = undefined;
      return results.every((probe) => probe === 'up');
    });
    return this.#readiness;
  }

  backlog(): Promise<Backlog> {
    return readBacklog(this.database);
  }

  async report(): Promise<PersistenceReport> {
    const { mode } = this.active;
    const [database, eventStore] = await Promise.all([
      this.#probeDatabase(),
      mode !== 'state' && this.#probeEventStore(),
    ]);
    const [hasDatabase, hasEventStore] = [database === 'up', eventStore === 'up'];
    const describe = (
      { kind, location }: Omit<StoreReport, 'available'>,
      available: boolean,
    ): StoreReport => ({ kind, location, available });
    const isReadable = database !== 'down';
    const { switching } = isReadable ? (await readSetup(this.database)).record : this.active.record;
    const { done = 0, total = null } = switching?.cursor ?? {};
    return {
      mode,
      truth: mode === 'events' ? 'eventStore' : 'database',
      ready: hasDatabase && (mode !== 'events' || hasEventStore),
      database: describe(this.settings.database, hasDatabase),
      eventStore: mode === 'state' ? null : describe(this.active.eventStore, hasEventStore),
      backlog: isReadable ? await this.backlog() : null,
      switchingTo: switching?.mode ?? null,
      switchProgress: switching ? { done, total } : null,
      unfinishedErasures: isReadable ? await this.scrubber.unfinished() : null,
      lastError: this.faults.last,
    };
  }

  #probeDatabase(): Promise<Probe> {
    const { database } = this;
    return this.#probe(readSetup(database), () => database.checkWritable());
  }

  #probeEventStore(): Promise<Probe> {
    const { active } = this;
    const { id, store, location } = active.eventStore;
    const read = store.identity().then(async (identity) => {
      if (identity !== id) {
        const recorded = active.record.eventStore?.location ?? location;
        const emptied = `The event store at ${location} has been emptied or replaced.`;
        throw new EventStoreBehind(recorded === location ? emptied : otherStore(recorded));
      }
      if (active.mode !== 'events') return;
      for (const { type } of this.aggregates.all)
        await active.syncOf(type).emptiness.requireIntact();
    });
    return this.#probe(read, async () => store instanceof SqlEventStore && store.checkWritable());
  }

  async #probe(read: Promise<unknown>, write: () => Promise<unknown>): Promise<Probe> {
    let reached: Probe = 'down';
    try {
      await unlessSilent(2 * this.settings.storeTimeoutMs, read);
      reached = 'read-only';
      await write();
      return 'up';
    } catch (error) {
      this.faults.record(error);
      return reached;
    }
  }
}
