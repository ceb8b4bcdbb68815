import { Inject, Injectable } from '@nestjs/common';
import { IsNull, Not } from 'typeorm';
import { WebhookHealth, type WebhookReport } from '../../application/ports/webhook-health';
import { SqlChangeFeed } from '../../persistence/changes/sql-change-feed';
import { SETTINGS } from '../config/config.module';
import type { Settings } from '../config/settings';
import { Database } from '../../persistence/database/database';
import { DeliveryEntity } from './delivery.entity';
import { WebhookEntity } from './webhook.entity';

/** Reads the tables, so every instance and the command line give the same figures. */
@Injectable()
export class SqlWebhookHealth extends WebhookHealth {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly database: Database,
    private readonly feed: SqlChangeFeed,
  ) {
    super();
  }

  reports(): Promise<WebhookReport[]> {
    return Promise.all(this.settings.webhooks.map(({ name }) => this.#report(name)));
  }

  /** The latest deliveries that have failed, given up on or not. */
  failures(webhook: string, limit: number): Promise<DeliveryEntity[]> {
    const where = { webhook, lastError: Not(IsNull()) };
    return this.database.scan((manager) =>
      manager.find(DeliveryEntity, { where, order: { position: 'DESC' }, take: limit }),
    );
  }

  #report(name: string): Promise<WebhookReport> {
    const { tables } = this.feed;
    return this.database.scan(async (manager) => {
      const state = await manager.findOneBy(WebhookEntity, { name });
      const { head } = await tables.bounds();
      const { position, missed } = state ?? { ...head, missed: 0 };
      const queued = { webhook: name, givenUpAt: IsNull() };
      const oldest =
        (await manager.findOne(DeliveryEntity, { where: queued, order: { position: 'ASC' } })) ??
        (await tables.from(position + 1, 1))[0];
      return {
        name,
        lag: head.position - position + (await manager.countBy(DeliveryEntity, queued)),
        lagSeconds: oldest
          ? Math.max(0, Date.now() - Date.parse(oldest.entry.occurredAt)) / 1000
          : 0,
        retrying: await manager.countBy(DeliveryEntity, { ...queued, lastError: Not(IsNull()) }),
        failed: await manager.countBy(DeliveryEntity, { webhook: name, givenUpAt: Not(IsNull()) }),
        missed,
      };
    });
  }
}
