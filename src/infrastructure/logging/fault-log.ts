import type { Logger } from 'pino';
import { FencedOut, type PersistenceReport } from '../../kernel';

const QUIET_MS = 10_000;

/** Faults of work that has no caller to tell. An outage makes many; the log gets few of them. */
export class FaultLog {
  last: PersistenceReport['lastError'] = null;
  #loggedAt = 0;

  constructor(private readonly log: Logger) {}

  readonly record = (error: unknown): void => {
    // Whoever was evicted hears of it through the fence.
    if (error instanceof FencedOut) return;
    const message = error instanceof Error ? error.message : String(error);
    this.last = { message, at: new Date().toISOString() };
    if (Date.now() - this.#loggedAt < QUIET_MS) return;
    this.#loggedAt = Date.now();
    this.log.error(message);
  };
}
