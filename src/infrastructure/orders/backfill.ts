import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { StoreUnavailable } from 'ordertrail/kernel';
import { Database, Instance, unlessConflict } from 'ordertrail/persistence';
import type { Logger } from 'pino';
import { type FindOptionsWhere, MoreThan } from 'typeorm';
import { type Need, StillIndexing } from '../../application/ports/order-ports';
import { LOG } from '../logging/logger';
import { markIndexed, OrderRows } from './order-rows';
import { orderType } from './order-type';
import { UnindexedOrderEntity } from './unindexed-order.entity';

/** An order can take a megabyte. */
const AT_ONCE = 64;
const WAIT_MS = 5000;
const LOOK_MS = 50;

/**
 * Writes what the search and the journal need of the orders that a migration left in
 * `unindexed_orders`. Instances share the work.
 */
@Injectable()
export class Backfill implements OnApplicationBootstrap {
  readonly #rows: OrderRows;
  #hasBegun = false;
  /** For good: only a migration adds to that table, and it shuts this instance out. */
  #isDone = false;

  constructor(
    private readonly database: Database,
    private readonly instance: Instance,
    @Inject(LOG) private readonly log: Logger,
  ) {
    this.#rows = new OrderRows(database, orderType);
  }

  onApplicationBootstrap(): void {
    this.instance.repeat({ everyMs: 1000, run: async () => !this.#isDone && this.#indexSome() });
  }

  /** Waits a little for the orders that it needs, and then fails with `StillIndexing`. */
  async whenDone(need: Need): Promise<void> {
    const giveUpAt = performance.now() + WAIT_MS;
    const where = need === 'search' ? { hasTerms: false } : {};
    const isWaiting = (): Promise<boolean> =>
      this.database.read((manager) => manager.exists(UnindexedOrderEntity, { where }));
    while (!this.#isDone && (await isWaiting())) {
      if (performance.now() > giveUpAt) throw new StillIndexing(need);
      await sleep(LOOK_MS);
    }
  }

  async #indexSome(): Promise<boolean> {
    // From a place of its own, so that it seldom meets another instance.
    let orders = await this.#waiting({ id: MoreThan(randomUUID()) });
    if (orders.length === 0) orders = await this.#waiting({});
    if (orders.length === 0) {
      this.#isDone = true;
      if (this.#hasBegun) this.log.info('Every order is indexed for the search and the reports.');
      return false;
    }
    if (!this.#hasBegun)
      this.log.info('Indexing the orders from before the upgrade for the search and the reports.');
    this.#hasBegun = true;
    // On a disk that is nearly full this fails, is logged, and is tried again a second later.
    await this.database.requireRoom('Indexing the orders from before the upgrade');
    const outcomes = await Promise.allSettled(orders.map((order) => this.#index(order)));
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    return true;
  }

  /** One that changes meanwhile stays in the table. One that is damaged must not hold up the rest. */
  async #index({ id, hasTerms }: UnindexedOrderEntity): Promise<void> {
    const writes = await this.#rows
      .load(id)
      .then((order) => (order ? this.#rows.indexWrites(order, hasTerms) : []))
      .catch((error: unknown) => {
        if (error instanceof StoreUnavailable) throw error;
        this.log.error(
          `Order ${id} has damaged rows, so no search or report has it until they are mended.`,
        );
        return [];
      });
    await unlessConflict(this.database.commit(id, [...writes, markIndexed([{ id }])]));
  }

  #waiting(where: FindOptionsWhere<UnindexedOrderEntity>): Promise<UnindexedOrderEntity[]> {
    return this.database.read((manager) =>
      manager.find(UnindexedOrderEntity, { where, order: { id: 'ASC' }, take: AT_ONCE }),
    );
  }
}
