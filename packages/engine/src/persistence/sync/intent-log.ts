import type { Lookup } from '../database/batching/batched-lookup';
import type { Database } from '../database/database';
import { deleter, inserter, type Write } from '../database/operation';
import { pagesOf } from '../database/orm/pages';
import type { StoredEvent } from '../event-store/event-store';
import { IntentEntity } from './intent.entity';
import { deleteKey } from './idempotency-keys';

export type Events = readonly [StoredEvent, ...StoredEvent[]];

/** An append that is about to be made. It goes by the id of its first event. */
export interface Intent {
  readonly stream: string;
  readonly expectedRevision: number;
  readonly events: Events;
}

const insert = inserter(IntentEntity);
const remove = deleter(IntentEntity, ['id']);
const PAGE = 32;

export class IntentLog {
  readonly #byId: Lookup<{ id: string }, IntentEntity>;

  constructor(private readonly database: Database) {
    this.#byId = database.lookupBy(IntentEntity, 'id');
  }

  record({ stream, expectedRevision, events }: Intent): Write {
    return insert([
      {
        id: events[0].id,
        stream,
        expectedRevision,
        events,
        eventCount: events.length,
        createdAt: new Date().toISOString(),
      },
    ]);
  }

  remove({ events }: Intent): Write {
    return remove([{ id: events[0].id }]);
  }

  /** For an append that will never land. Its idempotency key is free again. */
  withdraw(intent: Intent): Promise<void> {
    const [first] = intent.events;
    const writes = [this.remove(intent), ...deleteKey(first.metadata.receipt, first)];
    return this.database.commit(first.id, writes);
  }

  async find(id: string): Promise<Intent | undefined> {
    return (await this.#byId({ id }))[0];
  }

  /** Whether there is an intent for this stream or, without one, any at all. */
  has(stream?: string): Promise<boolean> {
    return this.database.read((manager) =>
      manager.existsBy(IntentEntity, stream ? { stream } : {}),
    );
  }

  pages(): AsyncIterable<Intent[]> {
    return pagesOf({ take: PAGE }, (page) =>
      this.database.read((manager) => manager.find(IntentEntity, page)),
    );
  }
}
