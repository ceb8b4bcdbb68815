import { type Finding, type Tally, Verifier } from '../infrastructure/switching/verifier';
import { progressFor } from '../infrastructure/logging/progress';
import { type Command, StreamedReport } from './command';
import { withBothSides } from './recorded-stores';

export const verify: Command = async (invocation) => {
  const { log, json, repair } = invocation;
  const report = new StreamedReport(json, 'findings');
  try {
    return await withBothSides(invocation, repair, async (sides, mode) => {
      const tally = await new Verifier(sides, mode, progressFor(log)).run(repair, (finding) =>
        report.add(finding, describe(finding)),
      );
      const agree = tally.drifted === tally.repaired;
      report.finish({ mode, agree, ...tally }, summarise(tally, mode, repair));
      return agree ? 0 : 1;
    });
  } catch (error) {
    report.abandon(error);
    throw error;
  }
};

function describe({ id, kind, fields, detail, repaired }: Finding): string {
  const what = {
    fields_differ: `rows and stream differ in ${fields?.join(', ')}`,
    stream_missing: 'it has rows but no stream',
    rows_missing: 'it has a stream but no rows',
    stream_unreadable: detail,
  }[kind];
  return `Order ${id}: ${what}${repaired ? ' (repaired)' : ''}`;
}

function summarise(
  { checked, lagging, drifted, repaired }: Tally,
  mode: string,
  repair: boolean,
): string {
  const lag = lagging > 0 ? ` ${lagging} have events still on their way.` : '';
  const done = `Checked ${checked} orders under ${mode}:`;
  if (drifted === 0) return `${done} rows and streams agree.${lag}`;
  if (!repair) return `${done} ${drifted} differ.${lag} \`ordertrail verify --repair\` mends them.`;
  const remedy =
    mode === 'dual'
      ? '`ordertrail rebuild` restores rows from their streams'
      : 'a start under `dual` fills streams from their rows';
  const left = drifted > repaired ? ` A repair deletes nothing; ${remedy}.` : '';
  return `${done} ${drifted} differed, ${repaired} repaired.${lag}${left}`;
}
