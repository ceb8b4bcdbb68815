import { type ChangeFeed, CursorExpired } from 'ordertrail/kernel';
import {
  type Attempt,
  Dispatcher,
  type Failure,
  type Instance,
  type QueueStep,
} from 'ordertrail/persistence';
import type { Change } from '../../application/ports/change-feed';
import type { Webhook } from '../config/webhook-settings';
import type { DeliveryEntity } from './delivery.entity';
import { type Halt, haltAfter, isHalted } from './halts';
import { Sender } from './sender';
import type { WebhookLog } from './webhook-log';
import type { WebhookQueue } from './webhook-queue';
import type { WebhookEntity } from './webhook.entity';

/** Takes one endpoint's entries from the feed, and posts them to it. */
export class WebhookDispatcher extends Dispatcher<WebhookEntity, DeliveryEntity> {
  readonly #sender: Sender;

  constructor(
    private readonly webhook: Webhook,
    private readonly webhookQueue: WebhookQueue,
    private readonly feed: ChangeFeed<Change>,
    instance: Instance,
    private readonly log: WebhookLog,
  ) {
    super(webhookQueue, instance);
    this.#sender = new Sender(webhook);
  }

  protected async send({ entry }: DeliveryEntity): Promise<Failure | undefined> {
    const failure = await this.#sender.send(entry);
    if (failure && failure.halts !== 'stop')
      this.log.warn(`did not take ${entry.id} (${failure.reason})`);
    return failure;
  }

  protected close(): void {
    this.#sender.close();
  }

  protected waitForNews(state: WebhookEntity, keepWaiting: () => boolean): Promise<boolean> {
    return this.feed.waitForNews(state, keepWaiting);
  }

  protected override async news(
    state: WebhookEntity,
    limit: number,
  ): Promise<QueueStep<WebhookEntity>> {
    try {
      const { changes, next } = await this.feed.read(state, limit);
      return {
        set: changes.length > 0 ? next : undefined,
        added: changes
          .map((entry, n) => this.webhookQueue.deliveryOf(entry, state.position + 1 + n))
          .filter(({ entry }) => this.webhook.types.includes(entry.type)),
      };
    } catch (error) {
      if (!(error instanceof CursorExpired)) throw error;
      const { swept } = await this.feed.bounds();
      const missed = Math.max(0, swept.position - state.position);
      this.log.warn(`has missed ${missed} changes, which are older than CHANGE_DAYS`);
      return { set: { ...swept, missed: state.missed + missed } };
    }
  }

  protected override halt(
    state: WebhookEntity,
    attempts: readonly Attempt[],
  ): { set: Halt; isHalted: boolean } {
    const set = haltAfter(state, attempts);
    return { set, isHalted: isHalted(set) };
  }

  protected override onRecorded(before: WebhookEntity, attempts: readonly Attempt[]): void {
    if (!before.stoppedAt && haltAfter(before, attempts).stoppedAt) this.log.stopped();
  }
}
