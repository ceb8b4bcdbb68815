import { UnreadableStream } from '../../application/store-errors';
import type { Progress } from '../logging/progress';
import type { Aggregate } from '../mapping/aggregate-type';
import type { BothSides } from '../persistence/both-sides';
import { inParts } from '../sync/in-parts';
import { Alignment } from './alignment';
import { idsInStreams } from './walks';

export interface RebuildTally {
  streams: number;
  rebuilt: number;
  /** Streams that cannot be read, or that know less than their rows. */
  failed: number;
}

/**
 * Writes the rows again from a full replay of every stream. Under `dual`, where the rows are the
 * truth, it only restores those that are missing or behind, as after a restore from a backup.
 */
export async function rebuild<A extends Aggregate>(
  sides: BothSides<A>,
  mode: 'events' | 'dual',
  progress: Progress,
  onFailure: (id: string, reason: string) => void,
): Promise<RebuildTally> {
  const alignment = new Alignment(sides);
  const tally = { streams: 0, rebuilt: 0, failed: 0 };
  const fail = (id: string, reason: string): void => {
    tally.failed++;
    onFailure(id, reason);
  };
  const rebuildOne = async (id: string): Promise<void> => {
    tally.streams++;
    try {
      if (mode === 'dual' && !(await alignment.rowsAreMerelyBehind(id, await sides.rows.load(id))))
        return;
      if (await alignment.rowsFollowStream(id)) tally.rebuilt++;
      else fail(id, 'Its stream is behind its rows, which were left as they are.');
    } catch (error) {
      if (!(error instanceof UnreadableStream)) throw error;
      fail(id, error.message);
    }
  };

  const task = progress('Rebuilding rows');
  for await (const { ids } of idsInStreams(sides)) {
    await inParts(ids, sides.streams.store.concurrency, rebuildOne);
    task.advance(ids.length);
  }
  task.finish();
  return tally;
}
