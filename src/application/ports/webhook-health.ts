export interface WebhookReport {
  readonly name: string;
  /** Changes that have yet to be delivered, or passed over for their type. */
  readonly lag: number;
  /** The age of the oldest of them. */
  readonly lagSeconds: number;
  /** Deliveries that have failed, and will be tried again. */
  readonly retrying: number;
  /** Deliveries that were given up on. */
  readonly failed: number;
  /** Changes that were swept from the feed before the endpoint came to them. */
  readonly missed: number;
  /** Why the latest of the failed deliveries failed, given up on or not: a status or an error's code. */
  readonly lastError: string | null;
  /** When it answered 410. Its changes are kept, and none is sent until `webhooks resend`. */
  readonly stoppedAt: string | null;
  /** It answered 429, and nothing is sent before this time. Null once that is past. */
  readonly pausedUntil: string | null;
}

export abstract class WebhookHealth {
  /** One for each endpoint in the settings. */
  abstract reports(): Promise<WebhookReport[]>;
}
