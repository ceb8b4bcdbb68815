import type { Lookup } from '../database/batched-lookup';
import type { Database } from '../database/database';
import { deleter, inserter, type Write } from '../database/operation';
import { Table } from '../database/table';
import type { StoredEvent } from '../event-store/event-store';
import { withdrawReceipt } from './receipts';

export type Events = readonly [StoredEvent, ...StoredEvent[]];

/** An append that is about to be made. It goes by the id of its first event. */
export interface Intent {
  readonly stream: string;
  readonly expectedRevision: number;
  readonly events: Events;
}

interface IntentRow {
  id: string;
  stream: string;
  expected_revision: number;
  events: unknown;
  event_count: number;
  created_at: string;
}

export const intentsTable = new Table<IntentRow>('append_intents', {
  key: ['id'],
  columns: {
    id: 'uuid',
    stream: 'code',
    expected_revision: 'int',
    events: 'json',
    event_count: 'int',
    created_at: 'time',
  },
});

const insert = inserter(intentsTable);
const remove = deleter(intentsTable, ['id']);
const PAGE = 32;

export class IntentLog {
  readonly #byId: Lookup<{ id: string }, IntentRow>;

  constructor(private readonly database: Database) {
    this.#byId = database.lookupBy(intentsTable, 'id');
  }

  record({ stream, expectedRevision, events }: Intent): Write {
    return insert([
      {
        id: events[0].id,
        stream,
        expected_revision: expectedRevision,
        events,
        event_count: events.length,
        created_at: new Date().toISOString(),
      },
    ]);
  }

  remove({ events }: Intent): Write {
    return remove([{ id: events[0].id }]);
  }

  /** For an append that will never land. Its idempotency key is free again. */
  withdraw(intent: Intent): Promise<void> {
    const [first] = intent.events;
    const writes = [this.remove(intent), ...withdrawReceipt(first.metadata.receipt, first)];
    return this.database.commit(first.id, writes);
  }

  async find(id: string): Promise<Intent | undefined> {
    const [row] = await this.#byId({ id });
    return row && toIntent(row);
  }

  /** Whether there is an intent for this stream or, without one, any at all. */
  async has(stream?: string): Promise<boolean> {
    const found = await this.database.select(
      intentsTable,
      (query) => (stream ? query.where('t.stream = :stream', { stream }) : query).limit(1),
      { only: ['id'] },
    );
    return found.length > 0;
  }

  async *pages(): AsyncGenerator<Intent[]> {
    for (let after: string | undefined; ;) {
      const page: IntentRow[] = await this.database.select(intentsTable, (query) =>
        (after ? query.where('t.id > :after', { after }) : query).orderBy('t.id').limit(PAGE),
      );
      yield page.map(toIntent);
      if (page.length < PAGE) return;
      after = page.at(-1)?.id;
    }
  }
}

function toIntent({ stream, expected_revision, events }: IntentRow): Intent {
  return {
    stream,
    expectedRevision: expected_revision,
    events: JSON.parse(events as string) as Events,
  };
}
