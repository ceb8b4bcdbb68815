import type { Attempt } from 'ordertrail/persistence';
import type { WebhookEntity } from './webhook.entity';

/** For a 429 that names no time. */
const DEFAULT_PAUSE_MS = 1000;

/** Why nothing is sent to an endpoint. */
export type Halt = Pick<WebhookEntity, 'stoppedAt' | 'pausedUntil'>;

/** The pause that lasts now, if any does. */
export function pauseOf({ pausedUntil }: Halt): string | null {
  return pausedUntil && Date.parse(pausedUntil) > Date.now() ? pausedUntil : null;
}

export function isHalted(halt: Halt): boolean {
  return halt.stoppedAt !== null || pauseOf(halt) !== null;
}

/** The first stop stands, and the pause that ends last. */
export function haltAfter({ stoppedAt, pausedUntil }: Halt, attempts: readonly Attempt[]): Halt {
  for (const { failure, endedAt } of attempts) {
    if (failure?.halts === 'stop') stoppedAt ??= new Date(endedAt).toISOString();
    if (failure?.halts !== 'pause') continue;
    const pauseMs = failure.retryAfterMs ?? DEFAULT_PAUSE_MS;
    const until = new Date(endedAt + pauseMs).toISOString();
    if (!pausedUntil || pausedUntil < until) pausedUntil = until;
  }
  return { stoppedAt, pausedUntil };
}
