import type { Memento } from '../../kernel/aggregate-root';
import type { Lookup } from '../database/batching/batched-lookup';
import type { Database } from '../database/database';
import { deleter, inserter, type Write } from '../database/operation';
import { pagesOf } from '../database/orm/pages';
import type { StoredEvent } from '../event-store/event-store';
import type { AggregateRows } from '../mapping/aggregate-rows';
import { deleteKey } from './idempotency-keys';
import { IntentEntity } from './intent.entity';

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

  private readonly database: Database;

  constructor(
    private readonly rows: Pick<AggregateRows<Memento<object>>, 'database' | 'projections'>,
  ) {
    this.database = rows.database;
    this.#byId = rows.database.lookupBy(IntentEntity, 'id');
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

  /** An intent's claims go with it. If its events have landed, the rows' own claims replace them. */
  remove({ stream, events: [{ id }] }: Intent): Write[] {
    const aggregateId = stream.slice(stream.indexOf('-') + 1);
    const claims = this.rows.projections.unique.map((index) => index.release(aggregateId, id));
    return [remove([{ id }]), ...claims];
  }

  /** For an append that will never land. Its idempotency key and its values are free again. */
  withdraw(intent: Intent): Promise<void> {
    const [first] = intent.events;
    const writes = [...this.remove(intent), ...deleteKey(first.metadata.receipt, first)];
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
