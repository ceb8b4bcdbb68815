import { NEW_VERSION } from '../../kernel/aggregate-root';
import type { Aggregate } from '../../kernel/aggregate-store';
import { AggregateFault, BlockedRows, OperatorError, UnreadableRows } from '../../kernel/errors';
import type { Progress } from '../config/log';
import { CannotWrite } from '../database/errors';
import { Replay } from '../mapping/replay';
import type { AggregateSync } from './aggregate-sync';
import { differingFields } from './differences';
import type { Comparison, Side } from './reconciler';
import { everyAggregate } from './walks';

export type FaultKind = 'stream_unreadable' | 'rows_unreadable' | 'rows_blocked';

interface Drift {
  readonly kind:
    'fields_differ' | 'stream_missing' | 'rows_missing' | 'diverged' | 'duplicate' | FaultKind;
  /** Paths only. Values would put customers' addresses into reports and logs. */
  readonly fields?: readonly string[];
  readonly detail?: string;
  /** The side that would have to follow the other. Absent where only the operator can decide. */
  readonly loser?: Side;
}

export interface Finding extends Omit<Drift, 'loser'> {
  readonly id: string;
  readonly repaired: boolean;
}

export interface VerifyTally {
  checked: number;
  /** In agreement, once the events that are on their way have arrived. */
  lagging: number;
  drifted: number;
  /** Of those, how many a repair can mend. */
  repairable: number;
  repaired: number;
}

/** Replays every stream, ignoring snapshots, and compares the result with the rows. */
export class Verifier<A extends Aggregate> {
  /** `mayChange` is what a repair may change in this mode. */
  constructor(
    private readonly sync: AggregateSync<A>,
    private readonly mayChange: readonly Side[],
  ) {}

  run(
    repairs: boolean,
    progress: Progress,
    tally: VerifyTally,
    report: (finding: Finding) => void,
  ): Promise<void> {
    const label = `Verifying ${this.sync.streams.type.category}s`;
    return everyAggregate(this.sync, progress, label, async (id) => {
      const result = await this.#compare(id, { withColumns: true }).catch(asDrift);
      tally.checked++;
      if (result === 'lags') tally.lagging++;
      if (typeof result === 'string') return;
      const { loser, ...drift } = result;
      const repaired = repairs && (await this.#repair(id));
      tally.drifted++;
      if (repaired || (loser && this.mayChange.includes(loser))) tally.repairable++;
      if (repaired) tally.repaired++;
      report({ id, ...drift, repaired });
    });
  }

  inspect(id: string): Promise<'agrees' | 'lags' | Drift> {
    return this.#compare(id).catch(asDrift);
  }

  async #compare(id: string, { withColumns = false } = {}): Promise<'agrees' | 'lags' | Drift> {
    const { reconciler, streams, rows } = this.sync;
    const found = await reconciler.compare(id);
    const { relation, winner, row, stored, unreadable, replayed, stream } = found;
    if (unreadable) return { ...asDrift(unreadable), loser: 'rows' };
    if (relation === 'same') {
      const fields = withColumns && stored ? await rows.staleColumns(stored) : [];
      if (fields.length > 0) return { kind: 'fields_differ', fields, loser: 'rows' };
      const detail = withColumns && row && (await rows.projections.whyDuplicate(row));
      if (detail) return { kind: 'duplicate', detail };
      return stream.onTheirWay.length > 0 ? 'lags' : 'agrees';
    }
    const loser = winner === 'rows' ? 'stream' : winner === 'stream' ? 'rows' : undefined;
    if (relation === 'stream_missing') return { kind: 'stream_missing', loser };
    if (!replayed) return { ...asDrift(streams.cut(id)), loser: row && loser };

    if (await this.#isMerelyBehind(found)) {
      // In this order: an intent is removed only once its rows are written.
      const isPending = await this.sync.intents.isPending(id);
      if (!isPending && ((await rows.versionOf(id)) ?? NEW_VERSION) >= replayed.version)
        return 'agrees';
      await reconciler.requireUnblocked(row, replayed.memento).catch(unlessReadOnly);
      if (isPending) return 'lags';
    }
    if (!row) return { kind: 'rows_missing', loser };
    const fields = differingFields(row, replayed.memento);
    return { kind: relation === 'diverged' ? 'diverged' : 'fields_differ', fields, loser };
  }

  /** So the rows look, if a change is made between the reads of the two sides. */
  async #isMerelyBehind({ id, relation, row, stream }: Comparison<A>): Promise<boolean> {
    if (!row || relation !== 'rows_behind') return relation === 'rows_missing';
    const replay = new Replay(this.sync.streams, id);
    const then = (await replay.addAll(stream.events(), (v) => v <= row.version)).resultIfBegun();
    return then !== undefined && differingFields(row, then.memento).length === 0;
  }

  /** Rows that were edited and are behind as well take two steps. */
  async #repair(id: string): Promise<boolean> {
    try {
      for (let step = 0; step < 2; step++) {
        // An append to an outside store would not meet the fence by itself.
        await this.sync.rows.database.commit(id, []);
        await this.sync.reconciler.align(id, this.mayChange);
        if (typeof (await this.inspect(id)) !== 'string') continue;
        await this.sync.rows.refresh(id);
        return typeof (await this.#compare(id, { withColumns: true })) === 'string';
      }
    } catch (error) {
      if (!(error instanceof AggregateFault)) throw error;
    }
    return false;
  }
}

function asDrift(error: unknown): Drift {
  if (!(error instanceof AggregateFault)) throw error;
  return { kind: kindOf(error), detail: error.message };
}

export function kindOf(fault: AggregateFault): FaultKind {
  if (fault instanceof BlockedRows) return 'rows_blocked';
  return fault instanceof UnreadableRows ? 'rows_unreadable' : 'stream_unreadable';
}

/** A verification needs no right to write, and can run on a standby. */
function unlessReadOnly(error: unknown): void {
  if (!(error instanceof OperatorError || error instanceof CannotWrite)) throw error;
}
