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
}

export abstract class WebhookHealth {
  /** One for each endpoint in the settings. */
  abstract reports(): Promise<WebhookReport[]>;
}
