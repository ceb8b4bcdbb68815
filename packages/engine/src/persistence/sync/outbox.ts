import { MoreThan } from 'typeorm';
import { type EventHeader, headerOf, type StoredEvent } from '../event-store/event-store';
import { capped, inWindow, PieceReader, type Window } from '../database/batching/pieces';
import type { Database } from '../database/database';
import { deleter, inserter, updater, type Write } from '../database/operation';
import { OutboxEntity } from './outbox.entity';

const insert = inserter(OutboxEntity);
const remove = deleter(OutboxEntity, ['stream', 'version']);
const mark = updater(OutboxEntity, { set: ['isBlocked'] });

export interface Pending<Event = EventHeader> {
  readonly stream: string;
  readonly events: readonly Event[];
  readonly entries: readonly Pick<OutboxEntity, 'stream' | 'version' | 'isBlocked'>[];
}

/**
 * Events that are committed with the rows and have yet to reach the event store. An entry stays
 * until it is delivered. No position is kept, which an entry that commits late could fall behind.
 */
export class Outbox {
  readonly #pieces: PieceReader<OutboxEntity>;

  constructor(private readonly database: Database) {
    const { dialect } = database;
    const find = database.lookup<{ stream: string } & Window, OutboxEntity>({
      entity: OutboxEntity,
      keys: { stream: 'stream', low: 'version', span: 'version', cap: 'version' },
      joins: (parts) =>
        `${dialect.join} ${parts.table(OutboxEntity, 't')}
           ON ${dialect.equals('t.stream', parts.key('stream'))}
           AND ${inWindow(parts, OutboxEntity, 'version')}`,
      instead: { events: capped(dialect, 't.events') },
    });
    this.#pieces = new PieceReader(
      async (stream, window) =>
        (await find({ stream, ...window })).sort((a, b) => a.version - b.version),
      ({ version }) => version,
      ({ events }) => events === null,
    );
  }

  enqueue(stream: string, events: readonly StoredEvent[]): Write {
    const version = events[0]!.version;
    const createdAt = new Date().toISOString();
    return insert([
      { stream, version, events, eventCount: events.length, createdAt, isBlocked: false },
    ]);
  }

  entries(stream: string): AsyncIterable<OutboxEntity[]> {
    return this.#pieces.read(stream);
  }

  async *pieces(stream: string): AsyncGenerator<Pending<StoredEvent>> {
    for await (const rows of this.entries(stream)) {
      yield {
        stream,
        events: rows.flatMap(({ events }) => events),
        entries: rows.map(({ version, isBlocked }) => ({ stream, version, isBlocked })),
      };
    }
  }

  /** A stream's whole backlog, without its events' data. */
  async pending(stream: string): Promise<Pending> {
    const events: EventHeader[] = [];
    const entries: Pending['entries'][number][] = [];
    for await (const rows of this.entries(stream)) {
      for (const { version, isBlocked, events: saved } of rows) {
        entries.push({ stream, version, isBlocked });
        for (const event of saved) events.push(headerOf(event));
      }
    }
    return { stream, events, entries };
  }

  async streamsAfter(after: string, limit: number, blockedToo: boolean): Promise<string[]> {
    const rows = await this.database.read((manager) =>
      manager.find(OutboxEntity, {
        select: { stream: true, version: true },
        where: { stream: MoreThan(after), ...(blockedToo ? {} : { isBlocked: false }) },
        order: { stream: 'ASC' },
        take: limit,
      }),
    );
    return [...new Set(rows.map(({ stream }) => stream))];
  }

  async isEmpty(): Promise<boolean> {
    return (await this.streamsAfter('', 1, true)).length === 0;
  }

  remove({ entries }: Pending): Write {
    return remove(entries);
  }

  markDelivered(pending: Pending): Promise<void> {
    return this.database.commit(`outbox ${pending.stream}`, [this.remove(pending)]);
  }

  async markBlocked({ stream, entries }: Pending): Promise<void> {
    const fresh = entries.filter((e) => !e.isBlocked).map((e) => ({ ...e, isBlocked: true }));
    if (fresh.length > 0) await this.database.commit(`outbox ${stream}`, [mark(fresh)]);
  }
}
