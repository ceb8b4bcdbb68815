import {
  type Finding,
  Maintenance,
  type VerifyTally,
} from '../persistence/maintenance/maintenance';
import { type Command, reporting } from './command';
import { inContext } from './context';

export const verify: Command = (invocation) =>
  reporting(invocation, 'findings', async (report) => {
    const repair = invocation.options.repair === true;
    const { mode, ...tally } = await inContext(invocation, (context) =>
      context.get(Maintenance).verify(repair, (finding) => report.add(finding, describe(finding))),
    );
    const agree = tally.drifted === tally.repaired;
    report.finish({ mode, agree, ...tally }, summarise(tally, mode, repair));
    return agree ? 0 : 1;
  });

function describe({ id, kind, fields, detail, repaired }: Finding): string {
  const what = {
    fields_differ: `rows and stream differ in ${fields?.join(', ')}`,
    stream_missing: 'it has rows but no stream',
    rows_missing: 'it has a stream but no rows',
    stream_unreadable: detail,
    diverged: 'rows and stream have diverged, each with changes that the other lacks',
  }[kind];
  return `Order ${id}: ${what}${repaired ? ' (repaired)' : ''}`;
}

function summarise(tally: VerifyTally, mode: string, repair: boolean): string {
  const { checked, lagging, drifted, repairable, repaired } = tally;
  const lag = lagging > 0 ? ` ${lagging} have events still on their way.` : '';
  const done = `Checked ${checked} orders under ${mode}:`;
  if (drifted === 0) return `${done} rows and streams agree.${lag}`;
  const left = drifted - (repair ? repaired : repairable);
  const choice =
    left > 0
      ? ` A repair cannot mend ${left}: \`ordertrail resolve ID\` shows each, and \`--keep rows\` or \`--keep stream\` chooses.`
      : '';
  if (repair) return `${done} ${drifted} differed, ${repaired} repaired.${lag}${choice}`;
  const mends = ` \`ordertrail verify --repair\` mends ${left > 0 ? repairable : 'them'}.`;
  return `${done} ${drifted} differ.${lag}${repairable > 0 ? mends : ''}${choice}`;
}
