import { randomUUID } from 'node:crypto';
import { UnreadableStream, WriteConflict } from '../../../application/store-errors';
import { unlessConflict } from '../../database/conflicts';
import type { Lookup } from '../../database/batched-lookup';
import type { Database } from '../../database/database';
import { deleter, inserter, updater, type Write } from '../../database/operation';
import {
  type EventMetadata,
  type EventStore,
  type FeedPage,
  NO_STREAM,
  type RecordedEvent,
  type Register,
  type SnapshotRead,
  type StoredEvent,
} from '../event-store';
import {
  type EventRow,
  eventsTable,
  identityTable,
  snapshotsTable,
  tenancyTable,
} from './event-tables';

type Stream = { stream: string };
type ReadRow = Omit<EventRow, 'seq' | 'stream'>;

const insertEvents = inserter<EventRow, 'seq'>(eventsTable);
const deleteEvents = deleter(eventsTable, ['stream']);
const insertSnapshot = inserter(snapshotsTable);
const deleteSnapshot = deleter(snapshotsTable, ['stream']);
const insertIdentity = inserter(identityTable);
const insertTenancy = inserter(tenancyTable);
const updateTenancy = updater(tenancyTable, { expect: 'revision' });

const MAX_REVISION = 2 ** 31 - 1;
const FEED_PAGE = 2000;

/** The unique index on stream and revision is all that decides between racing appends. */
export class SqlEventStore implements EventStore {
  readonly concurrency = 250;
  readonly #range: Lookup<Stream & { low: number; high: number }, ReadRow>;
  readonly #last: Lookup<Stream, ReadRow>;
  readonly #fromSnapshot: Lookup<Stream, ReadRow & { snapshot_body: string | null }>;

  constructor(private readonly database: Database) {
    const stream = { name: 'stream', kind: 'code' } as const;
    const key = database.dialect.key(stream);
    const columns = database.selected(
      'e',
      eventsTable.writable.filter(({ name }) => name !== 'stream'),
    );
    this.#range = database.lookup(
      [stream, { name: 'low', kind: 'int' }, { name: 'high', kind: 'int' }],
      columns,
      `JOIN events e ON e.stream = ${key} AND e.revision BETWEEN k.low AND k.high`,
    );
    this.#last = database.lookup(
      [stream],
      columns,
      `JOIN events e ON e.stream = ${key}
       AND e.revision = (SELECT MAX(m.revision) FROM events m WHERE m.stream = ${key})`,
    );
    const snapshot = database.dialect.longText('CASE WHEN e.revision = s.revision THEN s.body END');
    this.#fromSnapshot = database.lookup(
      [stream],
      [...columns, { name: 'snapshot_body', kind: 'longText', sql: snapshot }],
      `LEFT JOIN snapshots s ON s.stream = ${key}
         AND s.revision <= (SELECT MAX(m.revision) FROM events m WHERE m.stream = s.stream)
       JOIN events e ON e.stream = ${key} AND e.revision >= COALESCE(s.revision, 0)`,
    );
  }

  /** An append as part of a larger transaction, for a caller that has just read the stream. */
  appendWrite(stream: string, expectedRevision: number, events: readonly StoredEvent[]): Write {
    return insertEvents(
      events.map((event, index) => ({
        stream,
        revision: expectedRevision + 1 + index,
        id: event.id,
        type: event.type,
        schema_version: event.schemaVersion,
        version: event.version,
        occurred_at: event.occurredAt,
        data: event.data,
        metadata: event.metadata,
      })),
    );
  }

  async append(stream: string, expected: number, events: readonly StoredEvent[]): Promise<number> {
    // The index catches an expectation that is too low. One that is too high would leave a gap.
    if (expected !== NO_STREAM && (await this.#last({ stream }))[0]?.revision !== expected) {
      throw new WriteConflict(`${stream} is not at revision ${expected}.`);
    }
    await this.database.commit(stream, [this.appendWrite(stream, expected, events)]);
    return expected + events.length;
  }

  replace(stream: string, events: readonly StoredEvent[]): Promise<void> {
    return this.database.commit(stream, [
      deleteEvents([{ stream }]),
      deleteSnapshot([{ stream }]),
      this.appendWrite(stream, NO_STREAM, events),
    ]);
  }

  wasCut(): Promise<boolean> {
    return Promise.resolve(false);
  }

  async read(stream: string, low = 0, limit = MAX_REVISION): Promise<readonly RecordedEvent[]> {
    const high = Math.min(low + limit - 1, MAX_REVISION);
    const rows = await this.#gapless(stream, () => this.#range({ stream, low, high }));
    return rows.map((row) => toEvent(stream, row));
  }

  async last(stream: string): Promise<RecordedEvent | undefined> {
    const [row] = await this.#last({ stream });
    return row && toEvent(stream, row);
  }

  async readFromSnapshot(stream: string): Promise<SnapshotRead> {
    const rows = await this.#gapless(stream, () => this.#fromSnapshot({ stream }));
    return {
      snapshot: rows[0]?.snapshot_body ?? undefined,
      events: rows.map((row) => toEvent(stream, row)),
    };
  }

  async saveSnapshot(stream: string, revision: number, body: string): Promise<void> {
    const writes = [deleteSnapshot([{ stream }]), insertSnapshot([{ stream, revision, body }])];
    await unlessConflict(this.database.commit(stream, writes));
  }

  /**
   * Sequence order is not commit order: a reader can pass an event that is still being committed.
   * The service's own writes therefore never rely on the feed; see `AppendIntents`.
   */
  async feed(category: string, after: string | undefined): Promise<FeedPage> {
    const [seq = '0', eventId] = after?.split('/') ?? [];
    const rows = await this.database.select(
      eventsTable,
      (query) =>
        query
          .where('t.seq >= :seq', { seq: Number(seq) })
          .orderBy('t.seq')
          .limit(FEED_PAGE),
      { only: ['seq', 'id', 'stream', 'revision', 'version', 'occurred_at'] },
    );
    const atEnd = rows.length < FEED_PAGE;
    if (after) {
      // A store that was restored from a backup uses its numbers again, for other events.
      const seen = rows.shift();
      if (seen?.seq !== Number(seq) || seen.id !== (eventId ?? seen.id)) {
        return this.feed(category, undefined);
      }
    }
    const last = rows.at(-1);
    return {
      entries: rows
        .filter(({ stream }) => stream.startsWith(`${category}-`))
        .map(({ stream, revision, version, occurred_at: occurredAt }) => ({
          stream,
          revision,
          version,
          occurredAt,
        })),
      position: last ? `${last.seq}/${last.id}` : after,
      atEnd,
    };
  }

  async identity(): Promise<string | undefined> {
    return (await this.database.select(identityTable))[0]?.store_id;
  }

  async claimIdentity(): Promise<string> {
    const claim = insertIdentity([{ id: 1, store_id: randomUUID() }]);
    for (;;) {
      const identity = await this.identity();
      if (identity) return identity;
      await unlessConflict(this.database.commit('identity', [claim]));
    }
  }

  async readTenancy(): Promise<Register | undefined> {
    const [row] = await this.database.select(tenancyTable);
    return row && { revision: row.revision, value: JSON.parse(row.record as string) as object };
  }

  writeTenancy(read: Register | undefined, record: object): Promise<void> {
    const write = read
      ? updateTenancy([
          { id: 1, revision: read.revision + 1, record, expected_revision: read.revision },
        ])
      : insertTenancy([{ id: 1, revision: 0, record }]);
    return this.database.commit('tenancy', [write]);
  }

  close(): Promise<void> {
    return this.database.close();
  }

  /** On SQL Server a read can overlap a commit and miss part of it, so a gap gets a second look. */
  async #gapless<Row extends ReadRow>(stream: string, read: () => Promise<Row[]>): Promise<Row[]> {
    for (let attempt = 0; attempt < 3; attempt++) {
      const rows = (await read()).sort((a, b) => a.revision - b.revision);
      if (rows.every(({ revision }, index) => revision === rows[0]!.revision + index)) return rows;
    }
    throw new UnreadableStream(`Events are missing from the middle of ${stream}.`);
  }
}

function toEvent(stream: string, row: ReadRow): RecordedEvent {
  return {
    id: row.id,
    type: row.type,
    schemaVersion: row.schema_version,
    version: row.version,
    occurredAt: row.occurred_at,
    data: parseObject(stream, row, row.data),
    metadata: parseObject(stream, row, row.metadata) as EventMetadata,
    revision: row.revision,
  };
}

function parseObject(stream: string, { revision }: ReadRow, json: unknown): object {
  try {
    const value: unknown = JSON.parse(json as string);
    if (typeof value === 'object' && value !== null) return value;
  } catch {
    // The parser's message would quote the event.
  }
  throw new UnreadableStream(`Revision ${revision} of ${stream} is not a JSON object.`);
}
