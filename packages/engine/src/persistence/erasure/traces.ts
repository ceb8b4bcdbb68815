import type { Purge } from '../database/engines/engine';
import { TracesLeft } from '../database/errors';
import { SubscriberDeliveryEntity } from '../delivery/subscriber.entity';
import { streamName } from '../event-store/event-store';
import { EventEntity } from '../event-store/sql/event.entity';
import { SnapshotEntity } from '../event-store/sql/snapshot.entity';
import type { KnownStore } from '../event-store/event-stores';
import { entitiesOf } from '../mapping/aggregate-type';
import {
  DATABASE,
  type Due,
  erasureIsDue,
  UnfinishedErasures,
} from '../mapping/unfinished-erasures';
import type { Stores } from '../stores';
import { FeedPositions } from '../sync/feed-positions';

type Effort = Omit<Purge, 'tables'>;

/** A place of its own among the unfinished erasures, such as `database/file`. */
export function tracesIn({ id, kind }: Pick<KnownStore, 'id' | 'kind'>): string {
  return `${id}/${kind === 'sqlite' ? 'file' : 'statistics'}`;
}

/**
 * What a SQL store keeps of erased text outside its rows: stray copies in the pages of a SQLite
 * file, and sample values in a server's statistics. Until they are gone, an erasure is unfinished.
 */
export class Traces {
  /** A command turns this off, as it ends with a greater effort, and only that one's failure is news. */
  warnsEarly = true;
  readonly #due: UnfinishedErasures;
  readonly #notes: FeedPositions;
  readonly #leftToOperator = new Set<string>();
  readonly #lastWarnings = new Map<string, string>();

  constructor(private readonly stores: Stores) {
    this.#due = new UnfinishedErasures(stores.database);
    this.#notes = new FeedPositions(stores.database);
  }

  get ownDatabase(): KnownStore {
    return { ...this.stores.eventStores.embedded, id: DATABASE };
  }

  /** Gives the place in which the erasures so far stay due, or none if the store is now clear. */
  async clear(known: KnownStore, effort: Effort = {}): Promise<string[]> {
    const place = tracesIn(known);
    try {
      await known.store.purge?.({ ...effort, tables: this.#tablesIn(known) });
      return [];
    } catch (error) {
      if (!(error instanceof TracesLeft)) throw error;
      if (error.needsOperator) this.#leftToOperator.add(place);
      // The figures in a message change from one attempt to the next.
      const gist = error.message.replace(/\d+/g, '');
      if (gist && (this.warnsEarly || effort.mayWait) && gist !== this.#lastWarnings.get(place)) {
        this.#lastWarnings.set(place, gist);
        this.stores.log.warn(error.message);
      }
      return [place];
    }
  }

  /** Clears what had to be left before. With `mayBlock` it vacuums SQLite even if nothing is due. */
  async finish(known: KnownStore, effort: Effort = {}): Promise<void> {
    const place = tracesIn(known);
    if (!known.store.purge || (this.#leftToOperator.has(place) && !effort.mayWait)) return;
    await this.#includeEarlierErasures(known);
    // Beforehand, as an erasure that is made meanwhile may leave traces of its own.
    const pages: Due[][] = [];
    for await (const page of this.#due.pages({ place })) pages.push(page);
    if (pages.length === 0 && !(effort.mayBlock && known.kind === 'sqlite')) return;
    if ((await this.clear(known, effort)).length > 0) return;
    for (const page of pages) await this.#due.tick(page);
  }

  /** Once for each store, as releases up to 0.3 took an erasure for finished with its traces left. */
  async #includeEarlierErasures(known: KnownStore): Promise<void> {
    const place = tracesIn(known);
    if (await this.#notes.get(place)) return;
    let isLeft: boolean | undefined;
    for (const { type, rows } of this.stores.aggregates.all) {
      for await (const ids of rows.erasedIds()) {
        isLeft ??= (await this.clear(known)).length > 0;
        if (!isLeft) break;
        const writes = ids.map((id) => erasureIsDue(streamName(type, id), place));
        await this.stores.database.commit('erasures', writes);
      }
    }
    await this.#notes.set(place, 'included');
  }

  #tablesIn({ id }: KnownStore): string[] {
    const { aggregates, database } = this.stores;
    const erasable = id === DATABASE ? aggregates.all.filter(({ type }) => type.erasure) : [];
    const entities = [
      EventEntity,
      SnapshotEntity,
      ...(id === DATABASE ? [SubscriberDeliveryEntity] : []),
      ...erasable.flatMap(({ type }) => entitiesOf(type)),
    ];
    return [
      ...new Set(entities.map((entity) => database.dataSource.getMetadata(entity).tableName)),
    ];
  }
}
