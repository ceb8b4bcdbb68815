import { AggregateFault } from '../../kernel/errors';
import type { Progress } from '../config/log';
import type { AggregateSync } from '../sync/aggregate-sync';
import { differingFields } from '../sync/differences';
import type { Side } from '../sync/reconciler';
import { type FaultKind, kindOf } from '../sync/verifier';
import { everyAggregate } from '../sync/walks';
import type { Change, Relation } from '../sync/which-side-wins';

export interface Resolution {
  readonly id: string;
  readonly relation: Relation | FaultKind;
  /** The last change on each side. */
  readonly rows?: Change;
  readonly stream?: Change;
  readonly fields?: readonly string[];
  readonly detail?: string;
  /** The side that both have gone on from. */
  readonly kept: Side | null;
}

export interface Choice {
  /** Without any, all that have diverged. */
  readonly ids: readonly string[];
  /** Without it, they are only shown. */
  readonly keep: Side | undefined;
}

/** Shows what no rule can settle, and carries out the operator's choice. */
export async function resolve(
  sync: AggregateSync,
  { ids, keep }: Choice,
  progress: Progress,
  report: (resolution: Resolution) => void,
): Promise<void> {
  const visit = async (id: string): Promise<void> => {
    const found = await describe(sync, id);
    const isWanted =
      ids.length > 0 ? (found.rows ?? found.stream ?? found.detail) : found.relation === 'diverged';
    if (!isWanted) return;
    try {
      if (!keep || found.relation === 'same') return report({ ...found, kept: null });
      const { streams, reconciler } = sync;
      if (keep === 'rows' && (await streams.store.setAside?.(streams.nameOf(id)))) {
        await reconciler.overrule(id, keep);
        return report({ ...found, detail: 'Its tombstoned stream is set aside.', kept: keep });
      }
      const isKept = await reconciler.overrule(id, keep);
      // An import does not make good a gap, or an event that cannot even be parsed.
      if (isKept) await reconciler.compare(id);
      report({ ...found, kept: isKept ? keep : null });
    } catch (error) {
      if (!(error instanceof AggregateFault)) throw error;
      report({ ...found, detail: error.message, kept: null });
    }
  };
  if (ids.length === 0) return everyAggregate(sync, progress, 'Looking for divergences', visit);
  for (const id of ids) await visit(id);
}

async function describe(
  { reconciler }: AggregateSync,
  id: string,
): Promise<Omit<Resolution, 'kept'>> {
  try {
    const { relation, row, unreadable, stream, replayed } = await reconciler.compare(id);
    if (unreadable) throw unreadable;
    const { head } = stream;
    return {
      ...{ id, relation },
      rows: row && { version: row.version, at: row.updatedAt },
      stream: head && { version: head.version, at: head.occurredAt },
      fields: row && replayed && differingFields(row, replayed.memento),
    };
  } catch (error) {
    if (!(error instanceof AggregateFault)) throw error;
    return { id, relation: kindOf(error), detail: error.message };
  }
}
