import { OperatorError, StoreUnavailable } from '../../kernel/errors';
import type { Mode } from '../config/options';
import type { LocatedStore } from '../event-store/event-stores';
import { EMBEDDED } from '../event-store/locations';
import { AggregateStreams } from '../mapping/aggregate-streams';
import type { Registered } from '../mapping/aggregates';
import type { Stores } from '../stores';
import { Outbox } from '../sync/outbox';
import { feedPages } from '../sync/walks';
import type { FoundStore, StartFacts } from './decide-start';
import type { SetupRecord } from './setup';

export interface ProbedStore extends LocatedStore, FoundStore {
  readonly fault?: Error;
}

export interface Wanted {
  readonly mode: Mode | 'auto';
  readonly eventStore: LocatedStore;
}

/** Gathers what `decideStart` needs, and contacts no store that cannot matter. */
export async function gatherFacts(
  record: SetupRecord,
  { mode: wanted, eventStore }: Wanted,
  { database, eventStores, aggregates }: Stores,
): Promise<StartFacts<ProbedStore>> {
  const { embedded, previous, acceptsLoss } = eventStores;
  const follows = wanted === 'auto';
  const mode = follows ? (record.mode ?? record.switching?.mode ?? 'dual') : wanted;
  const last = record.eventStore;
  const wasOutside = last !== undefined && last.location !== EMBEDDED;
  const configured =
    mode !== 'state' || wasOutside
      ? await probe(eventStore)
      : { ...eventStore, id: undefined, isDown: false };
  if (mode !== 'state' && configured.fault instanceof OperatorError) throw configured.fault;

  const elsewhere = wasOutside ? previous : embedded;
  const isElsewhere = last && elsewhere && configured.id !== last.id;
  const isUnknown = configured.id !== undefined && !record.knownStores?.includes(configured.id);
  return {
    ...{ record, mode, follows, configured, acceptsLoss, plural: aggregates.plural },
    candidates: isElsewhere ? [await probe(elsewhere), configured] : [configured],
    hasBacklog: !(await new Outbox(database).isEmpty()),
    holdsOthersStreams:
      isUnknown &&
      (await hasRows(aggregates.all)) &&
      (await hasStreams(aggregates.all, configured)),
  };
}

async function probe(located: LocatedStore): Promise<ProbedStore> {
  try {
    return { ...located, id: await located.store.identity(), isDown: false };
  } catch (fault) {
    if (!(fault instanceof StoreUnavailable || fault instanceof OperatorError)) throw fault;
    return { ...located, id: undefined, isDown: true, fault };
  }
}

export async function hasRows(aggregates: readonly Registered[]): Promise<boolean> {
  const firstIds = await Promise.all(aggregates.map(({ rows }) => rows.idsAfter(undefined, 1)));
  return firstIds.flat().length > 0;
}

export async function hasStreams(
  aggregates: readonly Registered[],
  { store }: LocatedStore,
): Promise<boolean> {
  for (const { type } of aggregates) {
    for await (const { ids } of feedPages(new AggregateStreams(type, store)))
      if (ids.length > 0) return true;
  }
  return false;
}
