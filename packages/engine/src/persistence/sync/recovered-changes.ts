import type { Aggregate, MementoOf } from '../../kernel/aggregate-store';
import { UnreadableStream } from '../../kernel/errors';
import { ChangeTables, enqueueEntry } from '../changes/change-tables';
import type { Write } from '../database/operation';
import type { Subscriptions } from '../delivery/subscriptions';
import type { Pieces, StoredEvent } from '../event-store/event-store';
import type { AggregateRows } from '../mapping/aggregate-rows';
import type { AggregateStreams } from '../mapping/aggregate-streams';
import { Replay } from '../mapping/replay';
import { IntentLog } from './intent-log';

type Saved = [StoredEvent, ...StoredEvent[]];

/** Older entries than these are committed ahead of the rows, so that no transaction is long. */
const MAX_WITH_THE_ROWS = 1000;

/**
 * Tells the feed and the subscribers of changes that reach the rows from their stream, and not from
 * a request. Changes from before the feed get no entry, and the sequencer drops those that the feed
 * has already.
 */
export class RecoveredChanges<A extends Aggregate> {
  readonly #tables: ChangeTables;
  readonly #intents: IntentLog;

  constructor(
    private readonly rows: AggregateRows<MementoOf<A>>,
    private readonly streams: AggregateStreams<A>,
    private readonly subscriptions: Subscriptions,
  ) {
    this.#tables = new ChangeTables(rows.database);
    this.#intents = new IntentLog(rows);
  }

  /** For what a whole stream holds beyond the row. */
  async since(
    id: string,
    row: MementoOf<A> | undefined,
    pieces: () => Pieces<StoredEvent>,
  ): Promise<Write[]> {
    return [
      ...(await this.#entries(id, row, pieces)),
      ...(await this.#deliveries(id, row, pieces)),
    ];
  }

  /** For the version from which both sides go on, by an operator's choice. */
  async overruled(before: MementoOf<A> | undefined, after: MementoOf<A>): Promise<Write[]> {
    const { type, codec } = this.streams;
    return [
      ...enqueueEntry(type.changeOf?.({ before, after, eventTypes: [type.importEvent] })),
      ...(await this.subscriptions.enqueue(type.category, after.id, () => [
        codec.encodeImport(after),
      ])),
    ];
  }

  async #deliveries(
    id: string,
    row: MementoOf<A> | undefined,
    pieces: () => Pieces<StoredEvent>,
  ): Promise<Write[]> {
    const { category } = this.streams.type;
    const writes: Write[] = [];
    if ((await this.subscriptions.of(category)).length === 0) return writes;
    const enqueue = async (save: Saved): Promise<void> => {
      writes.push(...(await this.subscriptions.enqueue(category, id, () => save)));
      if (writes.length > MAX_WITH_THE_ROWS) await this.rows.database.commit(id, writes.splice(0));
    };
    // A save can go on in the next piece.
    let open: StoredEvent[] = [];
    for await (const events of pieces()) {
      const beyond = events.filter(({ occurredAt }) => !row || occurredAt > row.updatedAt);
      const saves = bySave([...open, ...beyond]);
      open = saves.pop() ?? [];
      for (const save of saves) await enqueue(save);
    }
    for (const save of bySave(open)) await enqueue(save);
    return writes;
  }

  async #entries(
    id: string,
    row: MementoOf<A> | undefined,
    pieces: () => Pieces<StoredEvent>,
  ): Promise<Write[]> {
    if (!this.streams.type.changeOf || !(await this.#hasNews(pieces(), row))) return [];
    const writes: Write[] = [];
    let after: MementoOf<A> | undefined;
    // A save can go on in the next piece.
    let open:
      { at: string; isNews: boolean; before?: MementoOf<A>; eventTypes: string[] } | undefined;
    const close = (): void => {
      if (!open?.isNews || !after) return;
      const { before, eventTypes } = open;
      writes.push(
        ...enqueueEntry(this.streams.type.changeOf?.({ before, after, eventTypes }), true),
      );
    };
    for await (const events of pieces()) {
      while (writes.length > MAX_WITH_THE_ROWS)
        await this.rows.database.commit(id, writes.splice(0, MAX_WITH_THE_ROWS / 2));
      const saves = bySave(events);
      const news = await this.#news(saves, row);
      for (const save of saves) {
        const [{ occurredAt: at, version }] = save;
        if (at !== open?.at) {
          close();
          // Where the stream has lost its beginning, the row stands in for it.
          if (row && version === row.version + 1) after ??= row;
          open = { at, isNews: news.has(save), before: after, eventTypes: [] };
        }
        for (const { type } of save) open.eventTypes.push(type);
        after = this.#replay(id, save, after);
      }
    }
    close();
    return writes;
  }

  async #hasNews(pieces: Pieces<StoredEvent>, row: MementoOf<A> | undefined): Promise<boolean> {
    for await (const events of pieces)
      if ((await this.#news(bySave(events), row)).size > 0) return true;
    return false;
  }

  async #news(saves: readonly Saved[], row: MementoOf<A> | undefined): Promise<Set<Saved>> {
    const beyond = saves.filter(([{ occurredAt }]) => !row || occurredAt > row.updatedAt);
    if (beyond.length === 0) return new Set();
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
      return new Replay(this.streams, id, before).add(save).resultIfBegun()?.memento;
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
