import type { StoreReport } from '../application/ports/store-health';
import { FaultLog } from '../infrastructure/logging/fault-log';
import { PersistenceHealth } from '../infrastructure/health/health';
import { storableOrders } from '../infrastructure/orders/order-type';
import { InstanceRegistry } from '../infrastructure/instances/instance-registry';
import { isRunning, Liveness } from '../infrastructure/instances/liveness';
import { type Command, print } from './command';
import { withRecordedStores } from './recorded-stores';

export const status: Command = (invocation) =>
  withRecordedStores(invocation, async (stores, record) => {
    const { settings, log, json } = invocation;
    const { database } = stores;
    const mode = record.mode ?? null;
    const health = new PersistenceHealth(
      stores,
      mode ?? 'state',
      record.eventStore?.id,
      new FaultLog(log),
    );
    const report = {
      ...(await health.report()),
      mode,
      configuredMode: settings.mode,
      switchingTo: record.switching?.mode ?? null,
      orders: await storableOrders(database).rows.count(),
      instances: (await new Liveness(new InstanceRegistry(database)).settle())
        .filter(isRunning)
        .map(({ description }) => description),
    };
    if (json) {
      print(JSON.stringify(report));
    } else {
      const { backlog } = report;
      const age = backlog?.events ? `, the oldest ${backlog.oldestAgeSeconds} s old` : '';
      const next = mode === settings.mode ? '' : ` (the next start switches to ${settings.mode})`;
      const lines = {
        Mode: `${mode ?? 'none yet'}${next}`,
        Switching: report.switchingTo && `to ${report.switchingTo}, not finished`,
        Database: describe(report.database),
        'Event store': report.eventStore && describe(report.eventStore),
        Orders: `${report.orders}, deleted ones included`,
        Backlog:
          backlog && `${backlog.events} events${age}; ${backlog.blockedStreams} blocked streams`,
        Instances: report.instances.join(', ') || 'none running',
        Error: report.lastError?.message,
      };
      for (const [label, text] of Object.entries(lines))
        if (text) print(`${label.padEnd(12)} ${text}`);
    }
    return report.ready ? 0 : 1;
  });

function describe({ location, available }: StoreReport): string {
  return available ? location : `${location} (not available)`;
}
