import type { StoreReport } from '../kernel';
import { Status } from '../persistence/maintenance/status';
import { type Command, print } from './command';
import { inContext } from './context';
import { describeUnfinished } from './erase';

export const status: Command = async (invocation) => {
  const { settings, json } = invocation;
  const report = await inContext(invocation, (context) => context.get(Status).report());
  const { mode } = report;
  if (json) {
    print(JSON.stringify(report));
  } else {
    const { backlog, switchProgress: progress } = report;
    const age = backlog?.events ? `, the oldest ${backlog.oldestAgeSeconds} s old` : '';
    const next =
      mode === settings.mode || settings.mode === 'auto'
        ? ''
        : ` (the next start switches to ${settings.mode})`;
    const lines = {
      Mode: `${mode ?? 'none yet'}${next}`,
      Switching:
        report.switchingTo &&
        `to ${report.switchingTo}, not finished: ${progress?.done}${progress?.total ? ` of ${progress.total} orders` : ' streams'} done`,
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
