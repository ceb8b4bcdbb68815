import type { TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import type { Instant } from '../../values/instant';
import { type Checkpoint, identityOf, Scan, toCheckpoint } from './checkpoint';

/** From one version of a carrier's history to the next. A scan that has moved is in both lists. */
export const HistoryChange = z.object({
  /** The ids of checkpoints. */
  removed: z.array(z.string()),
  /** Each with its place in the new history, lowest first. */
  added: z.array(Scan.extend({ index: z.int() })),
});
export type HistoryChange = TypeOf<typeof HistoryChange>;

/** What turns the `known` checkpoints into the `reported` scans, in their order. */
export function changeBetween(
  known: readonly Checkpoint[],
  reported: readonly Scan[],
): HistoryChange {
  const places = new Map<string, number[]>();
  known.forEach((checkpoint, place) => {
    const key = asWritten(checkpoint);
    if (!places.get(key)?.push(place)) places.set(key, [place]);
  });

  const added: HistoryChange['added'][number][] = [];
  const kept = new Set<number>();
  let lastKept = -1;
  withoutRepeats(reported).forEach((scan, index) => {
    const place = places.get(asWritten(scan))?.shift() ?? -1;
    const match = known[place];
    if (!match) added.push({ ...scan, index });
    else if (place > lastKept) kept.add((lastKept = place));
    else
      added.push({
        ...scan,
        checkpointId: match.id,
        occurredAt: match.occurredAt as Instant,
        index,
      });
  });
  return { removed: known.filter((_, place) => !kept.has(place)).map(({ id }) => id), added };
}

export function changed(
  checkpoints: readonly Checkpoint[],
  { removed, added }: HistoryChange,
  recordedAt: string,
): Checkpoint[] {
  const gone = new Set(removed);
  const history = checkpoints.filter(({ id }) => !gone.has(id));
  for (const { index, ...scan } of added) history.splice(index, 0, toCheckpoint(scan, recordedAt));
  return history;
}

/** Leaves out a time that the carrier did not give, since that is only when we first heard. */
function asWritten(scan: Scan | Checkpoint): string {
  return scan.localTime
    ? scan.localTime + identityOf(scan)
    : identityOf({ ...scan, occurredAt: '' as Instant });
}

function withoutRepeats(scans: readonly Scan[]): Scan[] {
  const seen = new Set<string>();
  return scans.filter((scan) => {
    const isRepeat = scan.occurredAt !== null && seen.has(identityOf(scan));
    seen.add(identityOf(scan));
    return !isRepeat;
  });
}
