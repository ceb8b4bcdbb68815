import { Inject, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { ChangeFeed } from 'ordertrail/kernel';
import { Database, Instance } from 'ordertrail/persistence';
import type { Logger } from 'pino';
import type { Change } from '../../application/ports/change-feed';
import { type Settings, SETTINGS } from '../config/settings';
import { LOG } from '../logging/logger';
import { WebhookQueue } from './webhook-queue';
import { WebhookDispatcher } from './webhook-dispatcher';
import { WebhookLog } from './webhook-log';

const DAY_MS = 86_400_000;

/** Runs a dispatcher for each endpoint in the settings. */
@Injectable()
export class WebhookService implements OnApplicationBootstrap {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOG) private readonly log: Logger,
    private readonly database: Database,
    private readonly feed: ChangeFeed<Change>,
    private readonly instance: Instance,
  ) {}

  /** A new endpoint gets its place before the service listens, and so misses none of its changes. */
  async onApplicationBootstrap(): Promise<void> {
    const { feed, instance } = this;
    const keptMs = this.settings.persistence.changeDays * DAY_MS;
    for (const webhook of this.settings.webhooks) {
      const queue = new WebhookQueue(this.database, webhook.name);
      const state = await instance.untilReachable(
        async () => (await queue.state()) ?? queue.create(await feed.now()),
      );
      const log = new WebhookLog(this.log, webhook.name);
      if (state?.stoppedAt) log.stopped();
      instance.repeat(new WebhookDispatcher(webhook, queue, feed, instance, log));
      const sweep = (): Promise<boolean> =>
        queue.sweep(new Date(Date.now() - keptMs).toISOString());
      instance.repeat({ everyMs: 3_600_000, run: sweep });
    }
  }
}
