import type { StoreReport, SwitchProgress } from 'ordertrail/kernel';
import { inOrders } from '../application/store-queries';
import { progressInWords } from '../application/switch-words';
import { adminFor } from './admin';
import { type Command, print } from './command';
import { describeUnfinished } from './erase';

export const status: Command = async (invocation) => {
  const { aggregates, ...found } = await adminFor(invocation).status();
  const unfinishedErasures = found.unfinishedErasures?.map(inOrders) ?? [];
  const report = { ...found, unfinishedErasures, orders: aggregates.order };
  const { mode, configuredMode } = report;
  if (invocation.json) {
    print(JSON.stringify(report));
  } else {
    const { backlog, switchProgress: progress } = report;
    const age = backlog?.events ? `, the oldest ${backlog.oldestAgeSeconds} s old` : '';
    const next =
      mode === configuredMode || configuredMode === 'auto'
        ? ''
        : ` (the next start switches to ${configuredMode})`;
    const lines = {
      Mode: `${mode ?? 'none yet'}${next}`,
      Switching: progress && `to ${report.switchingTo}, ${standing(progress, report.switchingTo)}`,
      Progress: progress && progressInWords(progress),
      Database: describe(report.database),
      'Event store': report.eventStore && describe(report.eventStore),
      Orders: `${report.orders}, deleted ones included`,
      Backlog:
        backlog && `${backlog.events} events${age}; ${backlog.blockedStreams} blocked streams`,
      Erasure: describeUnfinished(report.unfinishedErasures),
      Instances: report.instances.join(', ') || 'none running',
      Error: report.lastError?.message,
    };
    for (const [label, text] of Object.entries(lines))
      if (text) print(`${label.padEnd(12)} ${text}`);
  }
  return report.ready ? 0 : 1;
};

function describe({ location, available }: StoreReport): string {
  return available ? location : `${location} (not available)`;
}

function standing({ running, live }: SwitchProgress, to: string | null): string {
  if (running !== false) return running ? 'running' : 'not finished';
  const remedy = live ? `Run \`ordertrail switch ${to}\`` : 'Start again with the same settings';
  return `interrupted. ${remedy} to finish it`;
}
