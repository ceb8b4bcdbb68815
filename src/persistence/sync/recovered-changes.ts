import { UnreadableStream } from '../../kernel';
import { announce, ChangeTables } from '../changes/change-tables';
import type { Database } from '../database/database';
import type { Write } from '../database/operation';
import type { StoredEvent } from '../event-store/event-store';
import type { Announced } from '../mapping/aggregate-registration';
import type { AggregateStreams } from '../mapping/aggregate-streams';
import type { Aggregate, MementoOf } from '../mapping/aggregate-type';
import { IntentLog } from './intent-log';

type Saved = [StoredEvent, ...StoredEvent[]];

/**
 * The feed's entries for changes that reach the rows from their stream, and not from a request.
 * Changes from before the feed get none, and the sequencer drops those that the feed has already.
 * So rows that are merely written again announce nothing.
 */
export class RecoveredChanges<A extends Aggregate> {
  readonly #tables: ChangeTables;
  readonly #intents: IntentLog;

  constructor(
    database: Database,
    private readonly streams: AggregateStreams<A>,
    private readonly changeOf: Announced<A>['changeOf'],
  ) {
    this.#tables = new ChangeTables(database);
    this.#intents = new IntentLog(database);
  }

  /** For what `events`, a whole stream, hold beyond the row. */
  async since(
    id: string,
    row: MementoOf<A> | undefined,
    events: readonly StoredEvent[],
  ): Promise<Write[]> {
    const saves = bySave(events);
    const news = await this.#news(saves, row);
    if (news.size === 0) return [];

    let before: MementoOf<A> | undefined;
    return saves.flatMap((save) => {
      // Where the stream has lost its beginning, the row stands in for it.
      if (row && save[0].version === row.version + 1) before ??= row;
      const after = this.#replay(id, save, before);
      const eventTypes = save.map(({ type }) => type);
      const entry =
        after && news.has(save) ? this.changeOf?.({ before, after, eventTypes }) : undefined;
      before = after;
      return announce(entry, true);
    });
  }

  /** For the version from which both sides go on, by an operator's choice. */
  overruled(before: MementoOf<A> | undefined, after: MementoOf<A>): Write[] {
    return announce(
      this.changeOf?.({ before, after, eventTypes: [this.streams.type.importEvent] }),
    );
  }

  async #news(saves: readonly Saved[], row: MementoOf<A> | undefined): Promise<Set<Saved>> {
    const beyond = saves.filter(([{ occurredAt }]) => !row || occurredAt > row.updatedAt);
    if (!this.changeOf || beyond.length === 0) return new Set();
    const { completeAfter } = await this.#tables.bounds();
    // A change that still has its intent is news whatever the clocks say.
    const isNews = await Promise.all(
      beyond.map(
        async ([first]) => first.occurredAt > completeAfter || this.#intents.find(first.id),
      ),
    );
    return new Set(beyond.filter((_, index) => isNews[index]));
  }

  /** Damage that a later import has made good must not keep the rows from following. */
  #replay(id: string, save: Saved, before: MementoOf<A> | undefined): MementoOf<A> | undefined {
    try {
      return this.streams.replay(id, save, before).memento;
    } catch (error) {
      if (error instanceof UnreadableStream) return undefined;
      throw error;
    }
  }
}

/** Events that were saved together share one time. */
function bySave(events: readonly StoredEvent[]): Saved[] {
  const saves: Saved[] = [];
  for (const event of events) {
    const last = saves.at(-1);
    if (last?.[0].occurredAt === event.occurredAt) last.push(event);
    else saves.push([event]);
  }
  return saves;
}
