import { randomUUID } from 'node:crypto';
import type { ChangeCursor } from 'ordertrail/kernel';
import {
  type Database,
  deleter,
  type Delivery,
  DeliveryQueue,
  inserter,
  unlessConflict,
  untried,
  updater,
} from 'ordertrail/persistence';
import { IsNull, LessThan, Not } from 'typeorm';
import type { Change } from '../../application/ports/change-feed';
import { DeliveryEntity } from './delivery.entity';
import { PATIENCE_MS } from './sender';
import { WebhookEntity } from './webhook.entity';

const SWEEP_PAGE = 1000;

const insertWebhook = inserter(WebhookEntity);
const setCursor = updater(WebhookEntity, { set: ['revision', 'position', 'mark'] });
const removeGivenUp = deleter(DeliveryEntity, ['consumer', 'aggregateId', 'position', 'givenUpAt']);

/** One endpoint's place in the feed, and what it has taken from there and not yet delivered. */
export class WebhookQueue extends DeliveryQueue<WebhookEntity, DeliveryEntity> {
  constructor(database: Database, name: string) {
    super(database, name, WebhookEntity, DeliveryEntity);
  }

  /** Unless another instance has just done so. */
  async create(start: ChangeCursor): Promise<void> {
    const row = { name: this.name, revision: randomUUID(), holder: null, missed: 0, ...start };
    await unlessConflict(
      this.commit([
        insertWebhook([{ ...row, stoppedAt: null, resumedAt: null, pausedUntil: null }]),
      ]),
    );
  }

  deliveryOf(entry: Change, position: number): DeliveryEntity {
    return { consumer: this.name, aggregateId: entry.orderId, position, entry, ...untried() };
  }

  rewind(to: ChangeCursor): Promise<void> {
    return this.commit([setCursor([{ name: this.name, revision: randomUUID(), ...to }])]);
  }

  /** Ends a stop or a pause. */
  async resume({ name, stoppedAt, resumedAt }: WebhookEntity): Promise<void> {
    const running = {
      revision: randomUUID(),
      stoppedAt: null,
      pausedUntil: null,
      resumedAt: stoppedAt ? new Date().toISOString() : resumedAt,
    };
    await this.database.transaction((manager) => manager.update(WebhookEntity, { name }, running));
  }

  /** Queues anew all that has failed, given up on or not. */
  retryFailed(): Promise<number> {
    const { name } = this;
    const afresh = { ...untried(), lastError: undefined };
    return this.database.transaction(async (manager) => {
      await manager.update(WebhookEntity, { name }, { revision: randomUUID() });
      const hasFailed = { consumer: name, lastError: Not(IsNull()) };
      const { affected } = await manager.update(DeliveryEntity, hasFailed, afresh);
      const each = manager.createQueryBuilder().select('1').from(DeliveryEntity, 'e').getQuery();
      await manager
        .createQueryBuilder()
        .update(DeliveryEntity, { dueAt: null })
        .where({ consumer: name, dueAt: Not(IsNull()) })
        .andWhere(
          `EXISTS (${each} WHERE e.webhook = webhook_deliveries.webhook
           AND e.order_id = webhook_deliveries.order_id AND e.position < webhook_deliveries.position)`,
        )
        .execute();
      return affected ?? 0;
    });
  }

  /** Removes one page of what was given up on long ago, and tells whether there may be more. */
  async sweep(givenUpBefore: string): Promise<boolean> {
    const where = { consumer: this.name, dueAt: IsNull(), givenUpAt: LessThan(givenUpBefore) };
    const old = await this.database.scan((manager) =>
      manager.find(DeliveryEntity, { where, take: SWEEP_PAGE }),
    );
    if (old.length > 0) await this.commit([removeGivenUp(old)]);
    return old.length === SWEEP_PAGE;
  }

  protected override givesUp({ queuedAt }: Delivery, now: number, state: WebhookEntity): boolean {
    const since = Math.max(Date.parse(queuedAt), state.resumedAt ? Date.parse(state.resumedAt) : 0);
    return !state.stoppedAt && now - since > PATIENCE_MS;
  }
}
