import { withdrawReceipt } from './receipts';
import type { Database } from '../database/database';
import { deleter, inserter, type Write } from '../database/operation';
import { Table } from '../database/table';
import type { StoredEvent } from '../event-store/event-store';

export type Events = readonly [StoredEvent, ...StoredEvent[]];

export interface IntentRow {
  /** The id of its first event. */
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

export const insertIntents = inserter(intentsTable);
const deleteIntents = deleter(intentsTable, ['id']);
const PAGE = 32;

export function removeIntent({ id }: IntentRow): Write {
  return deleteIntents([{ id }]);
}

/** An intent holds its events as a value when it is made, and as JSON text when it is read. */
export function eventsOf({ events }: IntentRow): Events {
  return (typeof events === 'string' ? JSON.parse(events) : events) as Events;
}

/** For an append that will never land. Its idempotency key is free again. */
export function withdrawIntent(database: Database, intent: IntentRow): Promise<void> {
  const [first] = eventsOf(intent);
  const writes = [removeIntent(intent), ...withdrawReceipt(first.metadata.receipt, first)];
  return database.commit(intent.id, writes);
}

/** For a store that is gone. No caller was told that any of these had succeeded. */
export async function withdrawAllIntents(database: Database): Promise<void> {
  for await (const page of intentPages(database)) {
    await Promise.all(page.map((intent) => withdrawIntent(database, intent)));
  }
}

export async function* intentPages(
  database: Database,
  olderThan?: Date,
): AsyncGenerator<IntentRow[]> {
  for (let after: string | undefined; ;) {
    const page: IntentRow[] = await database.select(intentsTable, (query) => {
      if (olderThan) query.andWhere('t.created_at < :time', { time: olderThan.toISOString() });
      if (after) query.andWhere('t.id > :after', { after });
      return query.orderBy('t.id').limit(PAGE);
    });
    yield page;
    if (page.length < PAGE) return;
    after = page.at(-1)?.id;
  }
}
