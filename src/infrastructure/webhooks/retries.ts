import type { DeliveryEntity } from './delivery.entity';
import type { Failure } from './sender';
import type { WebhookEntity } from './webhook.entity';

export const PATIENCE_MS = 72 * 3600 * 1000;
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 600_000;

export interface Attempt {
  readonly delivery: DeliveryEntity;
  /** Absent if the receiver accepted it. */
  readonly failure: Failure | undefined;
  readonly endedAt: number;
}

export function failed(
  delivery: DeliveryEntity,
  failure: Failure,
  now: number,
  { stoppedAt, resumedAt }: WebhookEntity,
): DeliveryEntity {
  const { reason, retryAfterMs = 0 } = failure;
  const backOff = Math.min(FIRST_PAUSE_MS * 2 ** delivery.attempts, LONGEST_PAUSE_MS);
  // The jitter keeps deliveries that failed together from coming back together.
  const pause = Math.max(backOff * (1 - Math.random() / 4), Math.min(retryAfterMs, PATIENCE_MS));
  const since = Math.max(Date.parse(delivery.queuedAt), resumedAt ? Date.parse(resumedAt) : 0);
  const isHopeless = !stoppedAt && now - since > PATIENCE_MS;
  return {
    ...delivery,
    attempts: delivery.attempts + 1,
    lastError: reason,
    dueAt: new Date(now + pause).toISOString(),
    givenUpAt: isHopeless ? new Date(now).toISOString() : null,
  };
}
