import { UnreadableStream } from '../../kernel';
import type { Progress } from '../../infrastructure/logging/progress';
import type { Aggregate } from '../mapping/aggregate-type';
import type { AggregateSync } from '../sync/aggregate-sync';
import { everyAggregate } from '../sync/walks';

export interface RebuildTally {
  streams: number;
  rebuilt: number;
  /** Streams that cannot be read, or that lack what their rows hold. */
  failed: number;
}

/**
 * Writes the rows again wherever the stream wins. Under `dual`, where the rows are the truth, those
 * are the rows that are missing or behind.
 */
export function rebuild<A extends Aggregate>(
  sync: AggregateSync<A>,
  streamsAreTruth: boolean,
  progress: Progress,
  tally: RebuildTally,
  onFailure: (id: string, reason: string) => void,
): Promise<void> {
  const { streams, reconciler } = sync;
  const whyNot = async (id: string): Promise<string | undefined> => {
    const { winner, row, recorded, replayed } = await reconciler.align(id, ['rows']);
    if (winner === 'operator')
      return 'Its rows and its stream have diverged. See `ordertrail resolve`.';
    if (winner === 'stream' || (winner === 'neither' && replayed && streamsAreTruth)) {
      tally.rebuilt++;
      return undefined;
    }
    if (!row || !streamsAreTruth) return undefined;
    const isCut = recorded.length > 0 ? !replayed : await streams.store.wasCut(streams.nameOf(id));
    return isCut
      ? streams.cut(id).message
      : 'Its stream is behind its rows, which were left as they are.';
  };

  return everyAggregate(sync, progress, 'Rebuilding rows', async (id) => {
    tally.streams++;
    const reason = await whyNot(id).catch((error: unknown) => {
      if (!(error instanceof UnreadableStream)) throw error;
      return error.message;
    });
    if (reason === undefined) return;
    tally.failed++;
    onFailure(id, reason);
  });
}
