import { Injectable } from '@nestjs/common';
import { StoreHealth } from 'ordertrail/kernel';
import { collectDefaultMetrics, Counter, Gauge, Registry } from 'prom-client';
import { OrderStore } from '../../application/ports/order-ports';
import { WebhookHealth } from '../../application/ports/webhook-health';
import { RequestMetrics } from '../../http/observe-requests';
import { webhookGauges } from './webhook-metrics';

@Injectable()
export class Metrics {
  readonly #registry = new Registry();
  readonly #conflicts = new Counter(
    this.#named('write_conflicts_total', 'Saves that lost a race.'),
  );
  readonly #backlog = new Gauge(
    this.#named('backlog_events', 'Events on their way between the stores.'),
  );
  readonly #backlogAge = new Gauge(
    this.#named('backlog_age_seconds', 'Age of the oldest of them.'),
  );
  readonly #blocked = new Gauge(this.#named('blocked_streams', 'Streams that wait for a repair.'));
  readonly #readWebhooks: () => Promise<void>;

  constructor(
    private readonly orders: OrderStore,
    private readonly health: StoreHealth,
    private readonly requests: RequestMetrics,
    webhooks: WebhookHealth,
  ) {
    this.#readWebhooks = webhookGauges(this.#registry, webhooks);
    collectDefaultMetrics({ register: this.#registry, eventLoopMonitoringPrecision: 100 });
  }

  /** While the database is down the backlog is unknown, and is reported as NaN, not as zero. */
  async render(): Promise<string> {
    const [backlog] = await Promise.all([
      this.health.backlog().catch(() => undefined),
      this.#readWebhooks(),
    ]);
    this.#backlog.set(backlog?.events ?? NaN);
    this.#backlogAge.set(backlog ? (backlog.oldestAgeSeconds ?? 0) : NaN);
    this.#blocked.set(backlog?.blockedStreams ?? NaN);
    this.#conflicts.reset();
    this.#conflicts.inc(this.orders.conflicts);
    return Registry.merge([this.requests.registry, this.#registry]).metrics();
  }

  #named(name: string, help: string): { name: string; help: string; registers: Registry[] } {
    return { name: `ordertrail_${name}`, help, registers: [this.#registry] };
  }
}
