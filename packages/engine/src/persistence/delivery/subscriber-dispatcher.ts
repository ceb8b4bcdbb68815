import { once } from 'node:events';
import type { Aggregate, Change } from '../../kernel/aggregate-store';
import type { Log } from '../config/log';
import type { Instance } from '../instances/instance';
import type { Registered } from '../mapping/aggregates';
import { EventCodec } from '../mapping/event-codec';
import { DeliveryQueue, type Failure } from './delivery-queue';
import { Dispatcher } from './dispatcher';
import { SubscriberDeliveryEntity, SubscriberEntity } from './subscriber.entity';
import type { Subscriptions } from './subscriptions';

export interface Subscriber {
  readonly name: string;
  handle(this: void, change: Change<Aggregate>): unknown;
}

/** How often it looks for the saves of other processes. */
const POLL_MS = 40;

/** Calls a host's method with each change that waits for it. */
export class SubscriberDispatcher extends Dispatcher<SubscriberEntity, SubscriberDeliveryEntity> {
  readonly #codec: EventCodec<Aggregate>;
  readonly #underWay = new Set<(failure: Failure) => void>();
  #hasNews = false;

  constructor(
    private readonly subscriber: Subscriber,
    private readonly registered: Registered,
    private readonly subscriptions: Subscriptions,
    instance: Instance,
    private readonly log: Log,
  ) {
    const { database } = registered.rows;
    super(
      new DeliveryQueue(database, subscriber.name, SubscriberEntity, SubscriberDeliveryEntity, [
        'changeId',
      ]),
      instance,
    );
    this.#codec = new EventCodec(registered.type);
    subscriptions.local.on('saved', () => (this.#hasNews = true));
  }

  protected send(delivery: SubscriberDeliveryEntity): Promise<Failure | undefined> {
    return new Promise((resolve, reject) => {
      this.#underWay.add(resolve);
      this.#handle(delivery)
        .then(() => resolve(undefined), reject)
        .finally(() => this.#underWay.delete(resolve));
    });
  }

  /** A handler cannot be stopped, but the stop need not wait for it. Its change is delivered again. */
  protected close(): void {
    for (const end of this.#underWay) end({ reason: 'The instance was stopped' });
  }

  protected async waitForNews(): Promise<void> {
    const signal = AbortSignal.timeout(POLL_MS);
    if (!this.#hasNews)
      await once(this.subscriptions.local, 'saved', { signal }).catch(() => undefined);
    this.#hasNews = false;
  }

  async #handle({
    changeId,
    aggregateId,
    version,
    events,
  }: SubscriberDeliveryEntity): Promise<void> {
    const { type, rows } = this.registered;
    try {
      // An erasure is committed before the queue is scrubbed.
      const erasedAt = await rows.erasedAt(aggregateId);
      const decoded = events.map((stored) => {
        const event = erasedAt ? this.#codec.blank(aggregateId, stored, erasedAt) : stored;
        return { ...this.#codec.decode(aggregateId, event), ...event.metadata };
      });
      await this.subscriber.handle({ id: changeId, aggregateId, version, events: decoded });
    } catch (error) {
      const change = `version ${version} of ${type.category} ${aggregateId}`;
      this.log.fault(
        `The subscriber ${this.subscriber.name} has failed on ${change}, and will get it again: ${String(error)}`,
      );
      throw error;
    }
  }
}
