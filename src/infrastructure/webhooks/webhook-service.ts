import {
  Inject,
  Injectable,
  type OnApplicationBootstrap,
  type OnModuleDestroy,
} from '@nestjs/common';
import type { Logger } from 'pino';
import { daysAgo } from '../../persistence/changes/feed-upkeep';
import { SqlChangeFeed } from '../../persistence/changes/sql-change-feed';
import { SETTINGS } from '../config/config.module';
import type { Settings } from '../config/settings';
import { Database } from '../../persistence/database/database';
import { waitFor } from '../../persistence/database/timing';
import { Background } from '../../persistence/instances/background';
import { Membership } from '../../persistence/instances/membership';
import { FaultLog } from '../logging/fault-log';
import { LOG } from '../logging/logging.module';
import { DeliveryQueue } from './delivery-queue';
import { Dispatcher } from './dispatcher';

/** Runs a dispatcher for each endpoint in the settings. */
@Injectable()
export class WebhookService implements OnApplicationBootstrap, OnModuleDestroy {
  readonly #background: Background;

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOG) private readonly log: Logger,
    private readonly database: Database,
    private readonly feed: SqlChangeFeed,
    private readonly membership: Membership,
    faults: FaultLog,
  ) {
    this.#background = new Background(faults.record);
  }

  /** A new endpoint gets its place before the service listens, and so misses none of its changes. */
  async onApplicationBootstrap(): Promise<void> {
    const { webhooks, changeDays, database, startupTimeoutSeconds: seconds } = this.settings;
    for (const webhook of webhooks) {
      const queue = new DeliveryQueue(this.database, webhook.name);
      const begin = async (): Promise<void> => {
        if (!(await queue.state())) await queue.create(await this.feed.now());
      };
      await waitFor(database.location, begin, { seconds, warn: (text) => this.log.warn(text) });
      // A log of its own, so that a receiver's failures crowd out no fault of the stores.
      const failures = new FaultLog(this.log);
      const warn = (message: string): void =>
        failures.record(`The webhook ${webhook.name} ${message}`);
      this.#background.start(new Dispatcher(webhook, queue, this.feed, this.membership, warn));
      this.#background.start({ everyMs: 3_600_000, run: () => queue.sweep(daysAgo(changeDays)) });
    }
  }

  onModuleDestroy(): Promise<void> {
    return this.#background.stop();
  }
}
