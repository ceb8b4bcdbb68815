import type { Resolution } from 'ordertrail/persistence';
import { validate as isUuid } from 'uuid';
import { adminFor, titled } from './admin';
import { type Command, Misuse, reporting } from './command';

const LAST_RESORT =
  ' Only a side that is there and can be read can be kept. If neither will do, mend or delete the ' +
  "order's events in SQL, or tombstone its stream in EventStoreDB, and then keep the rows.";

export const resolve: Command = (invocation) => {
  const { keep } = invocation.options;
  const ids = invocation.operands.map((id) => id.toLowerCase());
  if (keep !== undefined && keep !== 'rows' && keep !== 'stream')
    throw new Misuse('--keep takes rows or stream.');
  if (!ids.every((id) => isUuid(id))) throw new Misuse("resolve takes orders' ids.");

  return reporting(invocation, 'orders', async (report) => {
    const unknown = new Set(ids);
    const tally = { resolved: 0, open: 0 };
    await adminFor(invocation).resolve({
      ids,
      keep,
      onResolution(resolution, name) {
        unknown.delete(resolution.id);
        if (resolution.kept) tally.resolved++;
        else if (resolution.relation !== 'same') tally.open++;
        report.add(resolution, describe(resolution, name));
      },
    });
    const hint =
      tally.open === 0 ? '' : keep ? LAST_RESORT : ' Choose with --keep rows or --keep stream.';
    const missing = unknown.size > 0 ? ` Neither side has ${[...unknown].join(' ')}.` : '';
    report.finish(
      { ...tally, unknown: [...unknown] },
      `${tally.resolved} resolved, ${tally.open} open.${hint}${missing}`,
    );
    return tally.open + unknown.size === 0 ? 0 : 1;
  });
};

function describe(
  { id, relation, rows, stream, fields, detail, kept }: Resolution,
  name: string,
): string {
  const last = (change: Resolution['rows']): string =>
    change ? `version ${change.version} of ${change.at}` : 'nothing';
  const sides = rows || stream ? ` Rows: ${last(rows)}. Stream: ${last(stream)}.` : '';
  const differences = fields?.length ? ` They differ in ${fields.join(', ')}.` : '';
  return `${titled(name, id)}: ${relation.replace('_', ' ')}.${sides}${differences}${detail ? ` ${detail}` : ''}${kept ? ` Kept the ${kept}.` : ''}`;
}
