import { Maintenance } from '../persistence/maintenance/maintenance';
import { type Command, reporting } from './command';
import { inContext } from './context';

export const rebuild: Command = (invocation) =>
  reporting(invocation, 'failures', async (report) => {
    const { eventStore, mode: wanted } = invocation.settings;
    const tally = await inContext(
      invocation,
      (context) =>
        context
          .get(Maintenance)
          .rebuild((id, reason) => report.add({ id, reason }, `Order ${id}: ${reason}`)),
      // It can fill a new database from an outside event store.
      { migrate: eventStore !== undefined && wanted !== 'state' },
    );
    const { mode, streams, rebuilt, failed } = tally;
    report.finish(
      tally,
      `Replayed ${streams} streams under ${mode}: ${rebuilt} orders rebuilt, ${failed} failed.`,
    );
    return failed === 0 ? 0 : 1;
  });
