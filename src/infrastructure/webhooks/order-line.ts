import type { Change } from '../../application/ports/change-feed';
import type { DeliveryEntity } from './delivery.entity';
import type { Failure } from './sender';

const PATIENCE_MS = 72 * 3600 * 1000;
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 600_000;

/** Before any retry, whatever the instances' clocks say. */
export const AT_ONCE = new Date(0).toISOString();

export interface FeedItem {
  readonly position: number;
  readonly entry: Change;
}

export interface Attempt {
  readonly delivery: DeliveryEntity;
  /** Absent if the receiver accepted it. */
  readonly failure: Failure | undefined;
  readonly endedAt: number;
}

/** The deliveries of one order to one endpoint. Only the first in line is ever due. */
export class OrderLine {
  readonly #byPosition: Map<number, DeliveryEntity>;

  constructor(readonly stored: readonly DeliveryEntity[]) {
    this.#byPosition = new Map(stored.map((delivery) => [delivery.position, delivery]));
  }

  /** An entry comes a second time when an operator has all since a time sent again. */
  join(webhook: string, { position, entry }: FeedItem, queuedAt: string): void {
    if (this.#byPosition.get(position)?.givenUpAt === null) return;
    this.#byPosition.set(position, {
      webhook,
      orderId: entry.orderId,
      position,
      entry,
      queuedAt,
      dueAt: null,
      attempts: 0,
      lastError: null,
      givenUpAt: null,
    });
  }

  record({ delivery: { position }, failure, endedAt }: Attempt): void {
    const delivery = this.#byPosition.get(position);
    if (delivery && failure) this.#byPosition.set(position, failed(delivery, failure, endedAt));
    else this.#byPosition.delete(position);
  }

  /** One that has not changed is the very object that was stored. */
  get deliveries(): DeliveryEntity[] {
    const all = [...this.#byPosition.values()].sort((a, b) => a.position - b.position);
    const first = all.find(({ givenUpAt }) => givenUpAt === null);
    return all.map((delivery) => {
      const dueAt = delivery === first ? (delivery.dueAt ?? AT_ONCE) : null;
      return dueAt === delivery.dueAt ? delivery : { ...delivery, dueAt };
    });
  }
}

function failed(delivery: DeliveryEntity, failure: Failure, now: number): DeliveryEntity {
  const { reason, retryAfterMs = 0 } = failure;
  const backOff = Math.min(FIRST_PAUSE_MS * 2 ** delivery.attempts, LONGEST_PAUSE_MS);
  // The jitter keeps deliveries that failed together from coming back together.
  const pause = Math.max(backOff * (1 - Math.random() / 4), Math.min(retryAfterMs, PATIENCE_MS));
  const isHopeless = now - Date.parse(delivery.queuedAt) > PATIENCE_MS;
  return {
    ...delivery,
    attempts: delivery.attempts + 1,
    lastError: reason,
    dueAt: new Date(now + pause).toISOString(),
    givenUpAt: isHopeless ? new Date(now).toISOString() : null,
  };
}
