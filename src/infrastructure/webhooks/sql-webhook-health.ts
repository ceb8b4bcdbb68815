import { Inject, Injectable } from '@nestjs/common';
import { ChangeFeed } from 'ordertrail/kernel';
import { Database } from 'ordertrail/persistence';
import { IsNull, Not } from 'typeorm';
import { WebhookHealth, type WebhookReport } from '../../application/ports/webhook-health';
import { type Settings, SETTINGS } from '../config/settings';
import { DeliveryEntity } from './delivery.entity';
import { pauseOf } from './halts';
import { WebhookEntity } from './webhook.entity';

/** Reads the tables, so every instance and the command line give the same figures. */
@Injectable()
export class SqlWebhookHealth extends WebhookHealth {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly database: Database,
    private readonly feed: ChangeFeed,
  ) {
    super();
  }

  reports(): Promise<WebhookReport[]> {
    return Promise.all(this.settings.webhooks.map(({ name }) => this.report(name)));
  }

  /** The latest deliveries that have failed, given up on or not. */
  failures(webhook: string, limit: number): Promise<DeliveryEntity[]> {
    const where = { consumer: webhook, lastError: Not(IsNull()) };
    return this.database.scan((manager) =>
      manager.find(DeliveryEntity, { where, order: { position: 'DESC' }, take: limit }),
    );
  }

  report(name: string): Promise<WebhookReport> {
    return this.database.scan(async (manager) => {
      const state = await manager.findOneBy(WebhookEntity, { name });
      const { head, swept } = await this.feed.bounds();
      const { position, mark, missed } = state ?? { ...head, missed: 0 };
      const queued = { consumer: name, givenUpAt: IsNull() };
      const unread = position < swept.position ? undefined : { position, mark };
      const oldest =
        (await manager.findOne(DeliveryEntity, { where: queued, order: { position: 'ASC' } }))
          ?.entry ?? (await this.feed.read(unread, 1)).changes[0];
      const [failure] = await this.failures(name, 1);
      return {
        name,
        lag: head.position - position + (await manager.countBy(DeliveryEntity, queued)),
        lagSeconds: oldest ? Math.max(0, Date.now() - Date.parse(oldest.occurredAt)) / 1000 : 0,
        retrying: await manager.countBy(DeliveryEntity, { ...queued, lastError: Not(IsNull()) }),
        failed: await manager.countBy(DeliveryEntity, { consumer: name, givenUpAt: Not(IsNull()) }),
        missed,
        lastError: failure?.lastError ?? null,
        stoppedAt: state?.stoppedAt ?? null,
        pausedUntil: state && pauseOf(state),
      };
    });
  }
}
