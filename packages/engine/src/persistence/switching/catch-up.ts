import { AggregateFault, EventStoreBehind, OperatorError } from '../../kernel/errors';
import type { Log } from '../config/log';
import { command, option } from '../config/vocabulary';
import type { AggregateSync } from '../sync/aggregate-sync';
import { wasReadStale, whyBehind } from '../sync/store-behind';
import type { ActiveSetup } from './active-setup';
import { divergence, IdSample } from './id-sample';

type Report = (error: unknown) => void;

const SAMPLE = 20;
/** Of a stream with more events than this, the sample looks at the last, if that is the rows' own. */
const REPLAYED_EVENTS = 200;

/**
 * Brings the rows whatever an outside event store has gained since they last followed it. If any have
 * diverged, it gives the error that names them.
 */
export async function catchUp(sync: AggregateSync, log: Log): Promise<OperatorError | undefined> {
  const plural = `${sync.type.category}s`;
  const diverged = new IdSample();
  const task = log.progress('Catching up with the event store');
  let caughtUp = 0;
  try {
    await sync.projector.catchUp({
      onPage: (count) => task.advance(count),
      onCaughtUp: () => caughtUp++,
      onDiverged: (id) => diverged.add(id),
      onFault: log.fault,
    });
  } finally {
    task.finish();
  }
  if (caughtUp > 0)
    log.warn(`${caughtUp} ${plural} were behind the event store, and have caught up`);
  return diverged.isEmpty ? undefined : divergence(diverged, plural);
}

/** Unlike a start it refuses nothing, as one aggregate that has diverged must not stop the others. */
export async function catchUpAfterFailover(active: ActiveSetup, log: Log): Promise<void> {
  const { store, id } = active.eventStore;
  // One that was emptied or replaced has nothing to give, and its tenancy reports it.
  if ((await store.identity()) !== id) return;
  for (const sync of active.syncs) {
    const diverged = await catchUp(sync, log);
    if (diverged) log.warn(diverged.message);
  }
}

/**
 * An event store that was restored from an older backup keeps its identity, but lacks the latest
 * changes. That stops a start where the streams are the truth. One stream that is lost stops nothing.
 */
export async function checkNotBehind(
  { rows, streams, reconciler }: AggregateSync,
  { isEmbedded, isTruth }: { isEmbedded: boolean; isTruth: boolean },
  report: Report,
): Promise<void> {
  const faultOf = async (id: string): Promise<Error | undefined> => {
    const [stamp, head] = await Promise.all([rows.stampOf(id), streams.head(id)]);
    const isLevel = head?.version === stamp?.version && head?.occurredAt === stamp?.updatedAt;
    if (isLevel && head && head.revision > REPLAYED_EVENTS) return undefined;
    const { relation, row, stream } = await reconciler.compare(id);
    if (relation === 'stream_cut') return streams.cut(id);
    if (relation !== 'stream_behind' && relation !== 'stream_missing') return undefined;
    const [wanted, found] = [row!.version, stream.head?.version];
    const isShort = found === undefined || found < wanted;
    if (isShort && (await wasReadStale(streams, id, wanted))) return undefined;
    return whyBehind(streams, id, wanted, found);
  };
  const orFault = (error: unknown): Error => {
    if (!(error instanceof AggregateFault)) throw error;
    return error;
  };
  // An embedded store is restored with its rows, so any sample will show that it was emptied.
  const ids = await (isEmbedded ? rows.idsAfter(undefined, SAMPLE) : rows.lastChangedIds(SAMPLE));
  const faults = await Promise.all(ids.map((id) => faultOf(id).catch(orFault)));

  const readable = faults.filter((fault) => !(fault instanceof AggregateFault));
  const [latest] = readable;
  if (isTruth && latest && (!isEmbedded || readable.every(Boolean))) {
    throw new OperatorError(
      `${latest.message} Restore it, or start once with ${option('mode', 'dual')} to fill it from the rows.`,
    );
  }
  const remedy = command('verify', isTruth ? undefined : { repair: true });
  for (const fault of faults) {
    if (fault)
      report(fault instanceof EventStoreBehind ? `${fault.message} Run ${remedy}.` : fault);
  }
}
