import type { Logger } from 'pino';

const WARN_EVERY_MS = 10_000;

/** What the log is told of one endpoint. */
export class WebhookLog {
  #warnedAt = 0;

  constructor(
    private readonly log: Logger,
    private readonly name: string,
  ) {}

  /** For what can happen with every delivery, so most are left out. */
  warn(message: string): void {
    if (Date.now() - this.#warnedAt < WARN_EVERY_MS) return;
    this.#warnedAt = Date.now();
    this.log.error(`The webhook ${this.name} ${message}`);
  }

  stopped(): void {
    this.log.error(
      `The webhook ${this.name} is stopped, as it answered HTTP 410. Its changes are kept. ` +
        `To go on, run: ordertrail webhooks resend ${this.name}`,
    );
  }
}
