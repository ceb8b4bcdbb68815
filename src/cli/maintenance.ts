import { MODES } from 'ordertrail/persistence';
import { adminFor, titled } from './admin';
import { type Command, Misuse, printReport, reporting } from './command';

export const migrate: Command = async (invocation) => {
  const migrated = await adminFor(invocation).migrate();
  printReport(invocation, { migrated }, `The schema is up to date in ${migrated.join(' and ')}.`);
  return 0;
};

export const switchMode: Command = async (invocation) => {
  const mode = MODES.find((name) => name === invocation.operands[0]?.toLowerCase());
  if (!mode) throw new Misuse(`switch takes one of ${MODES.join(', ')}.`);
  const switched = await adminFor(invocation).switch(mode);
  const text =
    switched.from === mode
      ? `The mode is ${mode}.`
      : `Switched${switched.from ? ` from ${switched.from}` : ''} to ${mode}.`;
  printReport(invocation, switched, text);
  return 0;
};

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
