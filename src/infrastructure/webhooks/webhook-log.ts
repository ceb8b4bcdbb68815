import type { Logger } from 'pino';

const WARN_EVERY_MS = 10_000;
/** The least that Standard Webhooks asks for. Earlier releases took less, so that still works. */
const ADVISED_KEY_BYTES = 24;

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

  checkSecrets(keys: readonly Buffer[]): void {
    if (keys.every(({ length }) => length >= ADVISED_KEY_BYTES)) return;
    this.log.warn(
      `WEBHOOK_${this.name.toUpperCase()}_SECRET has a secret of fewer than ${ADVISED_KEY_BYTES} ` +
        'bytes. Make a longer one with: openssl rand -base64 32',
    );
  }
}
