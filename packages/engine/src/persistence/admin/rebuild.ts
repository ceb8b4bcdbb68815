import type { Aggregate } from '../../kernel/aggregate-store';
import { AggregateFault, BlockedRows } from '../../kernel/errors';
import type { Progress } from '../config/log';
import { command } from '../config/vocabulary';
import type { AggregateSync } from '../sync/aggregate-sync';
import { drain } from '../sync/batches';
import { BlockedAggregates } from '../sync/blocked-aggregates';
import { everyAggregate, walk } from '../sync/walks';

export interface RebuildTally {
  /** Streams that were replayed. */
  streams: number;
  /** Aggregates whose rows were written or, under `events`, found to be right already. */
  rebuilt: number;
  /** Streams that cannot be read, that lack what their rows hold, or whose rows the database refuses. */
  failed: number;
}

export interface RebuildFailure {
  readonly id: string;
  readonly reason: string;
}

export interface Rebuilding {
  readonly streamsAreTruth: boolean;
  /** The database was empty, and this command has just written every row. */
  readonly isJustFilled: boolean;
}

/**
 * Makes the rows what their streams give, and writes only those that are not so already. Under `dual`,
 * where the rows are the truth, those are the ones that are missing or behind, or have a stale column.
 */
export async function rebuild<A extends Aggregate>(
  sync: AggregateSync<A>,
  { streamsAreTruth, isJustFilled }: Rebuilding,
  progress: Progress,
  tally: RebuildTally,
  onFailure: (failure: RebuildFailure) => void,
): Promise<void> {
  const { rows, streams, reconciler } = sync;
  const whyNot = async (id: string): Promise<string | undefined> => {
    const { winner, stored, stream, replayed } = await reconciler.align(id, ['rows']);
    if (replayed) tally.streams++;
    if (winner === 'operator')
      return `Its rows and its stream have diverged. See ${command('resolve')}.`;
    if (winner === 'rows' && streamsAreTruth) {
      const isCut = stream.head ? !replayed : await streams.store.wasCut(streams.nameOf(id));
      return isCut
        ? streams.cut(id).message
        : `Its stream is behind its rows. ${command('resolve', { ids: [id], keep: 'rows' })} goes on from them.`;
    }
    const isStale = winner !== 'stream' && stored && (await rows.staleColumns(stored)).length > 0;
    const isWritten = winner === 'stream' || (isStale && (await rows.refresh(id)));
    if (isWritten || (stored && (streamsAreTruth || isJustFilled))) tally.rebuilt++;
    return undefined;
  };

  const fail = (id: string, reason: string): void => {
    tally.failed++;
    onFailure({ id, reason });
  };
  const visit = async (id: string): Promise<void> => {
    const reason = await whyNot(id).catch((error: unknown) => {
      if (!(error instanceof AggregateFault) || error instanceof BlockedRows) throw error;
      return error.message;
    });
    if (reason !== undefined) fail(id, reason);
  };

  const blocked = new BlockedAggregates();
  await everyAggregate(sync, progress, 'Rebuilding rows', (id) => blocked.attempt(id, visit));
  const left = await blocked.retry(visit, (id) => reconciler.stepOn(id));
  for (const [id, { message }] of left) fail(id, message);
}

/** Under `state` there are no streams, but indexes and projections can follow rows that were edited by hand. */
export async function rebuildProjections(
  sync: AggregateSync,
  progress: Progress,
  tally: RebuildTally,
  onFailure: (failure: RebuildFailure) => void,
): Promise<void> {
  const { rows } = sync;
  const refresh = async (id: string): Promise<void> => {
    try {
      if (await rows.refresh(id)) tally.rebuilt++;
    } catch (error) {
      if (!(error instanceof AggregateFault)) throw error;
      tally.failed++;
      onFailure({ id, reason: error.message });
    }
  };
  await drain(walk(sync, { progress, label: 'Rebuilding projections' }, refresh));
}
