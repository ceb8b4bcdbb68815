import { OperatorError } from '../../application/operator-error';
import {
  EventStoreBehind,
  StoreUnavailable,
  UnreadableStream,
} from '../../application/store-errors';
import { NEW_VERSION } from '../../domain/aggregate-root';
import type { Aggregate } from '../mapping/aggregate-type';
import { BothSides, type Storable } from '../persistence/both-sides';
import { storeBehind } from '../sync/store-behind';
import { inParts } from '../sync/in-parts';
import type { Arrangement } from '../persistence/persistence-for';

const SAMPLE = 20;

/**
 * An event store that was restored from an older backup keeps its identity, but lacks the latest
 * changes. Under `events` that stops the start; under `dual` it is reported.
 */
export async function checkNotBehind<A extends Aggregate>(
  storable: Storable<A>,
  { mode, eventStore, embedded, onError }: Arrangement,
): Promise<void> {
  if (mode === 'state') return;
  const { rows, streams, outbox } = new BothSides(storable, eventStore, onError);
  try {
    // An embedded store is restored with its rows, so any sample will show that it was emptied.
    const ids = await (embedded ? rows.idsAfter(undefined, SAMPLE) : rows.lastChangedIds(SAMPLE));
    await inParts(ids, SAMPLE, async (id) => {
      const stream = streams.nameOf(id);
      const version = (await rows.versionOf(id)) ?? NEW_VERSION;
      if (mode === 'dual' && (await outbox.pending(stream)).events.length > 0) return;
      const head = await streams.head(id);
      if (version > (head?.version ?? NEW_VERSION))
        throw storeBehind(stream, version, head?.version);
    });
  } catch (error) {
    if (!(error instanceof StoreUnavailable || error instanceof UnreadableStream)) throw error;
    if (!(error instanceof EventStoreBehind)) return onError(error);
    if (mode === 'dual') return onError(`${error.message} Run \`ordertrail verify --repair\`.`);
    throw new OperatorError(
      `${error.message} Restore it, or start once with PERSISTENCE=dual to fill it from the rows.`,
    );
  }
}
