import { randomUUID } from 'node:crypto';
import { type ChangeFeed, OperatorError } from 'ordertrail/kernel';
import type { Database } from 'ordertrail/persistence';
import type { Change } from '../../application/ports/change-feed';
import type { WebhookReport } from '../../application/ports/webhook-health';
import type { Settings } from '../config/settings';
import type { Webhook } from '../config/webhook-settings';
import { WebhookQueue } from './webhook-queue';
import { isHalted } from './halts';
import { Sender } from './sender';
import { SqlWebhookHealth } from './sql-webhook-health';

const FAILURES_SHOWN = 20;

export interface WebhookStatus extends WebhookReport {
  /** Without credentials, path and query, any of which can be a secret. */
  readonly origin: string;
  readonly failures: readonly {
    readonly change: Change;
    readonly attempts: number;
    readonly lastError: string | null;
    readonly givenUpAt: string | null;
  }[];
}

/** What `ordertrail webhooks` does. Sending again only queues: a running instance delivers. */
export class WebhookAdmin {
  readonly #health: SqlWebhookHealth;

  constructor(
    private readonly settings: Settings,
    private readonly database: Database,
    private readonly feed: ChangeFeed,
  ) {
    this.#health = new SqlWebhookHealth(settings, database, feed);
  }

  async status(): Promise<WebhookStatus[]> {
    const statuses = (await this.#health.reports()).map(async (report) => ({
      ...report,
      origin: this.#named(report.name).url.origin,
      failures: (await this.#health.failures(report.name, FAILURES_SHOWN)).map(
        ({ entry, attempts, lastError, givenUpAt }) => ({
          change: entry,
          attempts,
          lastError,
          givenUpAt,
        }),
      ),
    }));
    return Promise.all(statuses);
  }

  /** Gives the reason if the receiver did not accept it. */
  async test(name: string): Promise<string | undefined> {
    const sender = new Sender(this.#named(name));
    const message = {
      id: randomUUID(),
      type: 'webhook.test',
      occurredAt: new Date().toISOString(),
    };
    const failure = await sender.send(message);
    sender.close();
    return failure?.reason;
  }

  /** Ends a stop or a pause. Gives the number of changes that waited, or nothing if it had neither. */
  async resume(name: string): Promise<number | undefined> {
    const queue = this.#queueOf(name);
    const state = await queue.state();
    if (!state || !isHalted(state)) return undefined;
    const { lag } = await this.#health.report(queue.name);
    await queue.resume(state);
    return lag;
  }

  /** Gives the number of deliveries. */
  resendFailed(name: string): Promise<number> {
    return this.#queueOf(name).retryFailed();
  }

  /** Gives the number of entries by which the endpoint went back. */
  async resendSince(name: string, time: string): Promise<number> {
    const queue = this.#queueOf(name);
    const place = await this.feed.before(time);
    if (!(await queue.state())) await queue.create(await this.feed.now());
    const steps = (await queue.state())!.position - place.position;
    if (steps > 0) await queue.rewind(place);
    return Math.max(0, steps);
  }

  #queueOf(name: string): WebhookQueue {
    return new WebhookQueue(this.database, this.#named(name).name);
  }

  #named(name: string): Webhook {
    const { webhooks } = this.settings;
    const webhook = webhooks.find((candidate) => candidate.name === name.toLowerCase());
    if (webhook) return webhook;
    const known = webhooks.map((other) => other.name).join(', ') || 'none';
    throw new OperatorError(`There is no webhook "${name}". The settings have: ${known}.`);
  }
}
