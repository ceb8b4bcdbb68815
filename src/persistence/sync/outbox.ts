import { MoreThan } from 'typeorm';
import type { StoredEvent } from '../event-store/event-store';
import type { Lookup } from '../database/batching/batched-lookup';
import type { Database } from '../database/database';
import { deleter, inserter, updater, type Write } from '../database/operation';
import { OutboxEntity } from './outbox.entity';

const insert = inserter(OutboxEntity);
const remove = deleter(OutboxEntity, ['stream', 'version']);
const mark = updater(OutboxEntity, { set: ['isBlocked'] });

export interface Pending {
  readonly stream: string;
  readonly events: readonly StoredEvent[];
  readonly entries: readonly Pick<OutboxEntity, 'stream' | 'version' | 'isBlocked'>[];
}

/**
 * Events that are committed with the rows and have yet to reach the event store. An entry stays
 * until it is delivered. No position is kept, which an entry that commits late could fall behind.
 */
export class Outbox {
  readonly #byStream: Lookup<{ stream: string }, OutboxEntity>;

  constructor(private readonly database: Database) {
    this.#byStream = database.lookupBy(OutboxEntity, 'stream');
  }

  enqueue(stream: string, events: readonly StoredEvent[]): Write {
    const version = events[0]!.version;
    const createdAt = new Date().toISOString();
    return insert([
      { stream, version, events, eventCount: events.length, createdAt, isBlocked: false },
    ]);
  }

  async pending(stream: string): Promise<Pending> {
    const rows = (await this.#byStream({ stream })).sort((a, b) => a.version - b.version);
    return {
      stream,
      events: rows.flatMap(({ events }) => events),
      entries: rows.map(({ version, isBlocked }) => ({ stream, version, isBlocked })),
    };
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
