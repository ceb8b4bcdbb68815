import { AggregateFault, OperatorError, StoreUnavailable } from '../../kernel/errors';
import { erasedAtOf } from '../../kernel/personal';
import type { UnfinishedErasure } from '../../kernel/store-health';
import type { Task } from '../config/log';
import { streamName } from '../event-store/event-store';
import type { KnownStore } from '../event-store/event-stores';
import { EMBEDDED } from '../event-store/locations';
import { AggregateStreams } from '../mapping/aggregate-streams';
import type { Registered } from '../mapping/aggregates';
import {
  DATABASE,
  type Due,
  erasureIsDue,
  UnfinishedErasures,
} from '../mapping/unfinished-erasures';
import type { Stores } from '../stores';
import { ActiveSetup } from '../switching/active-setup';
import { readSetup } from '../switching/setup';
import type { AggregateSync } from '../sync/aggregate-sync';
import { inBatches } from '../sync/batches';
import { FeedPositions } from '../sync/feed-positions';
import { scrubDatabase } from './scrub-database';
import { ScrubMarks } from './scrub-marks';
import { Traces } from './traces';

export interface Round {
  /** Without it, every aggregate that is due. */
  readonly stream?: string;
  /**
   * Also asks the outside stores whether they have gone back to before an erasure, and tries again
   * to clear the traces that earlier rounds had to leave.
   */
  readonly looksForRestores?: boolean;
  readonly signal?: AbortSignal;
  readonly task?: Task;
}

interface Target {
  readonly name: string;
  scrub(sync: AggregateSync, id: string, erasedAt: string): Promise<void>;
  /** Follows each page, and gives the places where its erasures are due next. */
  conclude(): Promise<readonly string[]>;
}

const AT_ONCE = 32;

/**
 * Clears the past of erased aggregates from every store within reach. Each step can be repeated, and
 * is ticked off only once it is done, so scrubbers may crash and race.
 */
export class Scrubber {
  readonly traces: Traces;
  readonly #due: UnfinishedErasures;
  readonly #marks: ScrubMarks;
  readonly #notes: FeedPositions;

  constructor(
    private readonly stores: Stores,
    private readonly active: ActiveSetup,
  ) {
    this.traces = new Traces(stores);
    this.#due = new UnfinishedErasures(stores.database);
    this.#marks = new ScrubMarks(stores.database);
    this.#notes = new FeedPositions(stores.database);
  }

  async unfinished(): Promise<UnfinishedErasure[]> {
    const { eventStore: last } = (await readSetup(this.stores.database)).record;
    const locationOf = (place: string): string | null => {
      if (place.startsWith(`${DATABASE}/`)) return this.stores.settings.database.location;
      return last && place.startsWith(last.id) ? last.location : null;
    };
    return (await this.#due.counts()).map(({ place, count }) => ({
      place,
      location: locationOf(place),
      aggregates: count,
    }));
  }

  /** A store that is down or refuses holds up no other. Its fault is logged, and its work stays due. */
  async run(round: Round = {}): Promise<void> {
    if (!round.looksForRestores && !(await this.#due.has({}))) return;
    if (round.looksForRestores) await this.#orLog(this.#repeatEarlierErasures());
    await this.#orLog(this.#work(this.#ownDatabase(), round));
    if (round.looksForRestores) await this.#orLog(this.traces.finish(this.traces.ownDatabase));

    const wanted: string[] = [];
    for (const place of await this.#outsideStoreIds()) {
      const mayBeRestored = round.looksForRestores && (await this.#marks.has(place));
      if (mayBeRestored || (await this.#due.has(dueIn(place, round)))) wanted.push(place);
    }
    if (wanted.length === 0) return;
    const { embedded, configured, previous } = this.stores.eventStores;
    await Promise.all(
      [configured, previous].map(async (located) => {
        if (!located || located === embedded) return;
        const id = await this.#orLog(located.store.identity());
        if (!id || !wanted.includes(id)) return;
        await this.#orLog(this.#visit({ ...located, id }, round));
        if (round.looksForRestores) await this.#orLog(this.traces.finish({ ...located, id }));
      }),
    );
  }

  async #visit(known: KnownStore, round: Round): Promise<void> {
    const { active } = this;
    const isRestored = round.looksForRestores && (await this.#marks.isLost(known));
    if (!isRestored && !(await this.#due.has(dueIn(known.id, round)))) return;
    const isCurrent = known.id === active.eventStore.id && known.store === active.eventStore.store;
    // Or a copy of the database could erase what is the original's.
    const tenancy = isCurrent ? active.tenancyOf(known) : undefined;
    await tenancy?.require();
    try {
      if (isRestored) await this.#startOver(known);
      await this.#work(this.#outsideStore(known, isCurrent), round);
    } finally {
      if (active.writesAs === 'state') await tenancy?.release();
    }
  }

  #ownDatabase(): Target {
    return {
      name: DATABASE,
      scrub: async (sync, id, erasedAt) => {
        // First, so that no relay can still append events that it read before they were blanked.
        const { writesAs, eventStore } = this.active;
        if (writesAs !== 'state' && eventStore.location === EMBEDDED) await sync.relay.deliver(id);
        await scrubDatabase(sync, this.stores.eventStores.embedded.store, id, erasedAt);
      },
      conclude: async () => {
        const left = await this.traces.clear(this.traces.ownDatabase);
        return [...left, ...(await this.#outsideStoreIds())];
      },
    };
  }

  #outsideStore(known: KnownStore, isCurrent: boolean): Target {
    return {
      name: known.id,
      scrub: async (sync, id, erasedAt) => {
        if (isCurrent) await this.#tellStream(sync, id);
        await new AggregateStreams(sync.type, known.store).scrub(id, erasedAt);
      },
      conclude: async () => {
        const left = await this.traces.clear(known);
        await this.#marks.leave(known);
        return left;
      },
    };
  }

  /**
   * Once the stream has reached the erasure, a slow relay has nothing to add, and rows that come back
   * from a backup catch up with it. An erasure that went to the rows alone takes an import.
   */
  async #tellStream({ relay, reconciler }: AggregateSync, id: string): Promise<void> {
    try {
      await relay.deliver(id);
      if (this.active.mode !== 'events' || (await reconciler.hasUnsent(id)))
        await reconciler.align(id, ['stream']);
    } catch (error) {
      if (!(error instanceof AggregateFault)) throw error;
    }
  }

  async #work(target: Target, round: Round): Promise<void> {
    for await (const page of this.#due.pages(dueIn(target.name, round))) {
      const done: Due[] = [];
      await inBatches(page, AT_ONCE, async (due) => {
        try {
          await this.#scrub(target, due.stream);
          done.push(due);
        } catch (error) {
          if (!(error instanceof AggregateFault)) throw error;
          this.stores.log.fault(error);
        }
      });
      if (done.length > 0) await this.#due.tick(done, await target.conclude());
      round.task?.advance(done.length);
      if (round.signal?.aborted) return;
    }
  }

  async #scrub(target: Target, stream: string): Promise<void> {
    for (const sync of this.active.syncs) {
      if (!sync.streams.owns(stream)) continue;
      const id = sync.streams.idOf(stream);
      const row = await sync.rows.load(id);
      // The rows may have been deleted or edited by hand since. The erasure stands.
      await target.scrub(sync, id, erasedAtOf(row?.state) ?? new Date().toISOString());
    }
  }

  async #startOver(known: KnownStore): Promise<void> {
    for (const registered of this.stores.aggregates.all) await this.#makeDue(registered, known.id);
    await this.#marks.leave(known);
  }

  /**
   * Once for each kind of aggregate, as releases up to 0.3 left fields that no shape declares in the
   * events of an erased one. The tests of a trusted aggregate show that it has no such fields.
   */
  async #repeatEarlierErasures(): Promise<void> {
    for (const registered of this.stores.aggregates.all) {
      const { category, erasure, trusted } = registered.type;
      const note = `${DATABASE}/${category}/undeclared`;
      if (!erasure || trusted || (await this.#notes.get(note))) continue;
      await this.#makeDue(registered, DATABASE);
      await this.#notes.set(note, 'included');
    }
  }

  async #makeDue({ type, rows }: Registered, place: string): Promise<void> {
    for await (const ids of rows.erasedIds()) {
      const writes = ids.map((id) => erasureIsDue(streamName(type, id), place));
      await this.stores.database.commit('erasures', writes);
    }
  }

  async #outsideStoreIds(): Promise<string[]> {
    const { knownStores = [] } = (await readSetup(this.stores.database)).record;
    const embedded = await this.stores.eventStores.embedded.store.identity();
    return knownStores.filter((id) => id !== embedded);
  }

  #orLog<Result>(work: Promise<Result>): Promise<Result | undefined> {
    return work.catch((error: unknown) => {
      if (!(error instanceof StoreUnavailable || error instanceof OperatorError)) throw error;
      this.stores.log.fault(error);
      return undefined;
    });
  }
}

function dueIn(place: string, { stream }: Round): Partial<Due> {
  return stream ? { place, stream } : { place };
}
