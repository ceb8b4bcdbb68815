import { setTimeout as sleep } from 'node:timers/promises';
import { EventStoreBehind } from '../../kernel/errors';
import type {
  Backlog,
  PersistenceReport,
  StoreHealth,
  StoreReport,
  SubscriberReport,
} from '../../kernel/store-health';
import { withTimeout } from '../database/timing';
import { SubscriberDeliveryEntity } from '../delivery/subscriber.entity';
import { Scrubber } from '../erasure/scrubber';
import { otherStore } from '../event-store/locations';
import { SqlEventStore } from '../event-store/sql/sql-event-store';
import type { Stores } from '../stores';
import { ActiveSetup } from '../switching/active-setup';
import type { Follower } from '../switching/follower';
import { readSetup } from '../switching/setup';
import { readBacklog } from './backlog';
import { describeSwitch, SwitchWatch } from './switch-watch';

type Probe = 'up' | 'read-only' | 'down';

export class PersistenceHealth implements StoreHealth {
  #readiness: Promise<boolean> | undefined;
  readonly #switch: SwitchWatch;

  constructor(
    private readonly stores: Stores,
    private readonly active: ActiveSetup,
    private readonly follower: Follower,
    private readonly scrubber: Scrubber,
  ) {
    this.#switch = new SwitchWatch(stores.database, active.membership);
  }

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
    return readBacklog(this.stores.database);
  }

  subscribers(): Promise<SubscriberReport[]> {
    return this.stores.subscriptions.reports();
  }

  async untilCaughtUp(timeoutMs = 4000): Promise<void> {
    const giveUpAt = performance.now() + timeoutMs;
    // The whole queue in one read, as one subscriber's handler may make a change for another.
    while (await this.stores.database.read((manager) => manager.exists(SubscriberDeliveryEntity))) {
      if (performance.now() > giveUpAt) {
        const behind = (await this.subscribers())
          .filter(({ lag }) => lag > 0)
          .map(({ name }) => name);
        const cause = this.stores.log.lastFault?.message ?? '';
        throw new Error(
          `These subscribers have not caught up: ${behind.join(', ')}. ${cause}`.trim(),
        );
      }
      await sleep(10);
    }
  }

  async report(): Promise<PersistenceReport> {
    const { mode, writesAs } = this.active;
    const keepsEvents = writesAs !== 'state';
    const [database, eventStore] = await Promise.all([
      this.#probeDatabase(),
      keepsEvents && this.#probeEventStore(),
    ]);
    const [hasDatabase, hasEventStore] = [database === 'up', eventStore === 'up'];
    const describe = (
      { kind, location }: Omit<StoreReport, 'available'>,
      available: boolean,
    ): StoreReport => ({ kind, location, available });
    const isReadable = database !== 'down';
    const switching = isReadable
      ? await this.#switch.report()
      : describeSwitch(this.active.record.switching, null);
    // Watching a switch takes time, in which this instance may have followed it.
    if (mode !== this.active.mode || writesAs !== this.active.writesAs) return this.report();
    return {
      mode,
      truth: mode === 'events' ? 'eventStore' : 'database',
      ready: hasDatabase && (mode !== 'events' || hasEventStore),
      database: describe(this.stores.settings.database, hasDatabase),
      eventStore: keepsEvents ? describe(this.active.eventStore, hasEventStore) : null,
      backlog: isReadable ? await this.backlog() : null,
      ...switching,
      unfinishedErasures: isReadable ? await this.scrubber.unfinished() : null,
      subscribers: isReadable ? await this.subscribers() : null,
      lastError: this.stores.log.lastFault,
    };
  }

  #probeDatabase(): Promise<Probe> {
    const { database } = this.stores;
    return this.#probe(readSetup(database), () =>
      database.checkWritable().then(() => this.follower.checkCaughtUp()),
    );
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
      for (const { emptiness } of active.syncs) await emptiness.requireIntact();
    });
    return this.#probe(read, async () => store instanceof SqlEventStore && store.checkWritable());
  }

  async #probe(read: Promise<unknown>, write: () => Promise<unknown>): Promise<Probe> {
    let reached: Probe = 'down';
    try {
      await withTimeout(2 * this.stores.settings.storeTimeoutMs, read);
      reached = 'read-only';
      await write();
      return 'up';
    } catch (error) {
      this.stores.log.fault(error);
      return reached;
    }
  }
}
