import { adminFor, titled } from './admin';
import { type Command, reporting } from './command';

export const rebuild: Command = (invocation) =>
  reporting(invocation, 'failures', async (report) => {
    const tally = await adminFor(invocation).rebuild({
      onFailure: (failure, name) =>
        report.add(failure, `${titled(name, failure.id)}: ${failure.reason}`),
    });
    const { mode, streams, rebuilt, failed } = tally;
    report.finish(
      tally,
      `Replayed ${streams} streams under ${mode}: ${rebuilt} orders rebuilt, ${failed} failed.`,
    );
    return failed === 0 ? 0 : 1;
  });
