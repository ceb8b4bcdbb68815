import { Gauge, type Registry } from 'prom-client';
import type { WebhookHealth, WebhookReport } from '../../application/ports/webhook-health';

type Figure = (report: WebhookReport) => number;

const GAUGES: readonly [Figure, name: string, help: string][] = [
  [(r) => r.lag, 'lag_changes', 'Changes that have yet to be delivered.'],
  [(r) => r.lagSeconds, 'lag_seconds', 'Age of the oldest of them.'],
  [
    (r) => r.retrying,
    'retrying_deliveries',
    'Deliveries that have failed, and will be tried again.',
  ],
  [(r) => r.failed, 'failed_deliveries', 'Deliveries that were given up on.'],
  [(r) => r.missed, 'missed_changes', 'Changes that were swept before the endpoint came to them.'],
  [(r) => (r.stoppedAt ? 1 : 0), 'stopped', '1 from a 410 until `ordertrail webhooks resend`.'],
];

/** Gives the function that reads the gauges anew. While the database is down they have no values. */
export function webhookGauges(registry: Registry, health: WebhookHealth): () => Promise<void> {
  const gauges = GAUGES.map(([figure, name, help]) => {
    const options = { help, labelNames: ['webhook'], registers: [registry] };
    return { figure, gauge: new Gauge({ name: `ordertrail_webhook_${name}`, ...options }) };
  });
  return async () => {
    const reports = await health.reports().catch(() => []);
    for (const { figure, gauge } of gauges) {
      gauge.reset();
      for (const report of reports) gauge.set({ webhook: report.name }, figure(report));
    }
  };
}
