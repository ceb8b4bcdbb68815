import type { Progress } from '../logging/progress';
import { Background, type Job } from '../instances/background';
import { FaultLog } from '../logging/fault-log';
import { PersistenceHealth } from '../health/health';
import { type StorableOrders, storableOrders } from '../orders/order-type';
import type { Arrangement } from './persistence-for';
import { oldestKeptKey, SqlReceipts } from '../sync/receipts';
import type { Stores } from './stores';
import { InstanceRegistry } from '../instances/instance-registry';
import { Liveness } from '../instances/liveness';
import { Membership } from '../instances/membership';
import { join } from '../switching/join';
import { Lease } from '../instances/lease';

/** The stores, once this process has joined the instances that use them and may write. */
export class OrderStorage {
  readonly orders: StorableOrders;
  readonly faults: FaultLog;
  /** Settles if a switch elsewhere shuts this process out. */
  readonly evicted: Promise<void>;
  readonly #membership: Membership;
  readonly #background: Background;
  readonly #lease: Lease;
  #storeId: string | undefined;

  private constructor(readonly stores: Stores) {
    const { database, log } = stores;
    this.orders = storableOrders(database);
    this.faults = new FaultLog(log);
    let onEvicted!: () => void;
    this.evicted = new Promise((resolve) => (onEvicted = resolve));
    this.#membership = new Membership(database, onEvicted, this.faults.record);
    this.#background = new Background(this.faults.record);
    const registry = new InstanceRegistry(database);
    this.#lease = new Lease(registry, new Liveness(registry), this.#membership.id);
  }

  /** Connects, migrates, and switches if the settings call for it. Closes the stores on failure. */
  static async open(stores: Stores, progress: Progress): Promise<OrderStorage> {
    const storage = new OrderStorage(stores);
    try {
      await stores.openDatabase();
      const record = await join(stores, storage.orders, storage.#membership, progress);
      storage.#storeId = record.eventStore?.id;
      return storage;
    } catch (error) {
      await storage.close();
      throw error;
    }
  }

  get arrangement(): Arrangement {
    const { settings, configured, embedded } = this.stores;
    return {
      mode: settings.mode,
      eventStore: { id: this.#storeId ?? '', store: configured.store },
      embedded: configured === embedded ? embedded.store : undefined,
      onError: this.faults.record,
    };
  }

  health(): PersistenceHealth {
    return new PersistenceHealth(
      this.stores,
      this.stores.settings.mode,
      this.#storeId,
      this.faults,
    );
  }

  /** Runs the jobs, and the sweep of old idempotency keys, whenever this instance has the lease. */
  runInBackground(jobs: readonly Job[]): void {
    const receipts = new SqlReceipts(this.stores.database);
    const { idempotencyHours } = this.stores.settings;
    const sweep = { everyMs: 60_000, run: () => receipts.sweep(oldestKeptKey(idempotencyHours)) };
    for (const job of [...jobs, sweep]) this.#background.start(this.#lease.guard(job));
  }

  async close(): Promise<void> {
    await this.#background.stop();
    await this.#membership.leave();
    await this.stores.close();
  }
}
