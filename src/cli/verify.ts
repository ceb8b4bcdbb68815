import type { Finding, VerifyTally } from 'ordertrail/persistence';
import { adminFor, titled } from './admin';
import { type Command, reporting } from './command';

export const verify: Command = (invocation) =>
  reporting(invocation, 'findings', async (report) => {
    const repair = invocation.options.repair === true;
    const result = await adminFor(invocation).verify({
      repair,
      onFinding: (finding, name) => report.add(finding, describe(finding, name)),
    });
    report.finish(result, summarise(result, result.mode, repair));
    return result.agree ? 0 : 1;
  });

function describe({ id, kind, fields, detail, repaired }: Finding, name: string): string {
  const what = {
    fields_differ: `rows and stream differ in ${fields?.join(', ')}`,
    stream_missing: 'it has rows but no stream',
    rows_missing: 'it has a stream but no rows',
    stream_unreadable: detail,
    rows_unreadable: detail,
    rows_blocked: detail,
    duplicate: detail,
    diverged: 'rows and stream have diverged, each with changes that the other lacks',
  }[kind];
  return `${titled(name, id)}: ${what}${repaired ? ' (repaired)' : ''}`;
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
