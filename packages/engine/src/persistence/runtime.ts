import { SqlChangeFeed } from './changes/sql-change-feed';
import { waitFor } from './database/timing';
import { Scrubber } from './erasure/scrubber';
import { PersistenceHealth } from './health/health';
import { isRunning } from './instances/liveness';
import { Membership } from './instances/membership';
import { checkTables } from './mapping/check-tables';
import { schemaWith } from './schema';
import type { Stores } from './stores';
import { ActiveSetup } from './switching/active-setup';
import { Follower } from './switching/follower';
import { Startup } from './switching/startup';
import { IdempotencyKeys } from './sync/idempotency-keys';

/** One process's hold on the stores: a serving instance has one, and so has each command. */
export class Runtime {
  readonly membership: Membership;
  readonly active: ActiveSetup;
  readonly follower: Follower;
  readonly startup: Startup;
  readonly scrubber: Scrubber;
  readonly health: PersistenceHealth;
  readonly feed: SqlChangeFeed;
  readonly keys: IdempotencyKeys;

  constructor(readonly stores: Stores) {
    const { database, log } = stores;
    this.membership = new Membership(database, log);
    this.active = new ActiveSetup(stores, this.membership);
    this.follower = new Follower(stores, this.active);
    this.startup = new Startup(stores, this.active, this.follower);
    this.scrubber = new Scrubber(stores, this.active);
    this.health = new PersistenceHealth(stores, this.active, this.follower, this.scrubber);
    this.feed = new SqlChangeFeed(database);
    this.keys = new IdempotencyKeys(database, async (firstEventId) => {
      for (const { intents } of this.active.syncs)
        await this.follower.read(() => intents.settle(firstEventId));
    });
  }

  /** Once every aggregate has been added. Waits for a database that is still starting. */
  async open(): Promise<void> {
    const { settings, log, database, aggregates, projections, migrate } = this.stores;
    database.dataSource.useSchema(schemaWith([...aggregates]));
    const waiting = { seconds: settings.startupTimeoutSeconds, warn: log.warn };
    const areOthersRunning = async (): Promise<boolean> =>
      (await this.membership.liveness.settle(isRunning)).some(isRunning);
    const open = async (): Promise<void> => {
      await database.open();
      for (const registered of aggregates.all) await checkTables(registered);
      await (migrate ? projections.update(areOthersRunning) : projections.requireSame());
    };
    await waitFor(settings.database.location, open, waiting);
  }

  async close(): Promise<void> {
    await this.active.releaseTenancies();
    await this.membership.leave();
    await this.stores.eventStores.close();
    await this.stores.database.close().catch(this.stores.log.fault);
  }
}
