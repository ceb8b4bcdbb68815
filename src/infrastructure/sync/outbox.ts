import type { StoredEvent } from '../event-store/event-store';
import type { Lookup } from '../database/batched-lookup';
import type { Database } from '../database/database';
import { deleter, inserter, updater, type Write } from '../database/operation';
import { Table } from '../database/table';

interface OutboxRow {
  stream: string;
  /** Of its first event. */
  version: number;
  events: unknown;
  event_count: number;
  created_at: string;
  is_blocked: boolean;
}

export const outboxTable = new Table<OutboxRow>('outbox', {
  key: ['stream', 'version'],
  columns: {
    stream: 'code',
    version: 'int',
    events: 'json',
    event_count: 'int',
    created_at: 'time',
    is_blocked: 'boolean',
  },
});

const insert = inserter(outboxTable);
const remove = deleter(outboxTable, ['stream', 'version']);
const mark = updater(outboxTable, { set: ['is_blocked'] });

export interface Pending {
  readonly stream: string;
  readonly events: readonly StoredEvent[];
  readonly entries: readonly Pick<OutboxRow, 'stream' | 'version' | 'is_blocked'>[];
}

/**
 * Events that are committed with the rows and have yet to reach the event store. An entry stays
 * until it is delivered. No position is kept, which an entry that commits late could fall behind.
 */
export class Outbox {
  readonly #byStream: Lookup<{ stream: string }, OutboxRow>;

  constructor(private readonly database: Database) {
    this.#byStream = database.lookupBy(outboxTable, 'stream');
  }

  enqueue(stream: string, events: readonly StoredEvent[]): Write {
    const version = events[0]!.version;
    const created_at = new Date().toISOString();
    return insert([
      { stream, version, events, event_count: events.length, created_at, is_blocked: false },
    ]);
  }

  async pending(stream: string): Promise<Pending> {
    const rows = (await this.#byStream({ stream })).sort((a, b) => a.version - b.version);
    return {
      stream,
      events: rows.flatMap(({ events }) => JSON.parse(events as string) as StoredEvent[]),
      entries: rows.map(({ version, is_blocked }) => ({ stream, version, is_blocked })),
    };
  }

  async streamsAfter(after: string, limit: number, blockedToo: boolean): Promise<string[]> {
    const rows = await this.database.select(
      outboxTable,
      (query) => {
        query.where('t.stream > :after', { after });
        if (!blockedToo) query.andWhere(`t.is_blocked = ${this.database.dialect.falseLiteral}`);
        return query.orderBy('t.stream').limit(limit);
      },
      { only: ['stream'] },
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
    const fresh = entries.filter((e) => !e.is_blocked).map((e) => ({ ...e, is_blocked: true }));
    if (fresh.length > 0) await this.database.commit(`outbox ${stream}`, [mark(fresh)]);
  }
}
