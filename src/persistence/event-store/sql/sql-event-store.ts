import { randomUUID } from 'node:crypto';
import { MoreThanOrEqual } from 'typeorm';
import { UnreadableStream, WriteConflict } from '../../../kernel';
import { unlessConflict, untilNoConflict } from '../../database/conflicts';
import type { Database } from '../../database/database';
import type { Purge } from '../../database/engines/engine';
import { DamagedJson } from '../../database/errors';
import { deleter, inserter, updater, type Write } from '../../database/operation';
import {
  type Blank,
  type EventStore,
  type FeedPage,
  NO_STREAM,
  type RecordedEvent,
  type Register,
  type SnapshotRead,
  type StoredEvent,
} from '../event-store';
import { type EventLookups, eventLookups } from './event-lookups';
import { EventEntity } from './event.entity';
import { IdentityEntity } from './identity.entity';
import { SnapshotEntity } from './snapshot.entity';
import { TenancyEntity } from './tenancy.entity';

const insertEvents = inserter<EventEntity, 'seq'>(EventEntity);
const deleteEvents = deleter(EventEntity, ['stream']);
const updateEvents = updater(EventEntity, {
  set: ['schemaVersion', 'data', 'metadata'],
  by: ['stream', 'revision'],
});
const insertSnapshot = inserter(SnapshotEntity);
const deleteSnapshot = deleter(SnapshotEntity, ['stream']);
const deleteSnapshotAt = deleter(SnapshotEntity, ['stream', 'revision']);
const insertTenancy = inserter(TenancyEntity);
const updateTenancy = updater(TenancyEntity, { expect: 'revision' });

const ONLY_ROW = { id: 1 };
const MAX_REVISION = 2 ** 31 - 1;
/** The revision of an empty snapshot that keeps others out. It is past every event, so never read. */
const SEALED = MAX_REVISION;
const FEED_PAGE = 2000;

/** The unique index on stream and revision is all that decides between racing appends. */
export class SqlEventStore implements EventStore {
  readonly concurrency = 250;
  readonly #find: EventLookups;

  constructor(private readonly database: Database) {
    this.#find = eventLookups(database);
  }

  /** An append as part of a larger transaction, for a caller that has just read the stream. */
  appendWrite(stream: string, expectedRevision: number, events: readonly StoredEvent[]): Write {
    return insertEvents(
      events.map(({ id, type, schemaVersion, version, occurredAt, data, metadata }, index) => {
        const revision = expectedRevision + 1 + index;
        return { stream, revision, id, type, schemaVersion, version, occurredAt, data, metadata };
      }),
    );
  }

  async append(stream: string, expected: number, events: readonly StoredEvent[]): Promise<number> {
    // The index catches an expectation that is too low. One that is too high would leave a gap.
    if (expected !== NO_STREAM && (await this.last(stream))?.revision !== expected) {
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

  async scrub(stream: string, blank: Blank): Promise<void> {
    const seal = [
      deleteSnapshot([{ stream }]),
      insertSnapshot([{ stream, revision: SEALED, body: '' }]),
    ];
    await untilNoConflict(() => this.database.commit(stream, seal));
    const events = await this.read(stream);
    const changed = events.map(blank).filter((event, index) => event !== events[index]);
    if (changed.length === 0) return;
    await this.database.commit(stream, [
      updateEvents(changed.map((event) => ({ ...event, stream }))),
    ]);
  }

  purge(options: Purge): Promise<void> {
    return this.database.purge(options);
  }

  wasCut(): Promise<boolean> {
    return Promise.resolve(false);
  }

  async read(stream: string, low = 0, limit = MAX_REVISION): Promise<readonly RecordedEvent[]> {
    const high = Math.min(low + limit - 1, MAX_REVISION);
    return this.#gapless(stream, () => this.#find.range({ stream, low, high }));
  }

  async last(stream: string): Promise<RecordedEvent | undefined> {
    return (await this.#gapless(stream, () => this.#find.last({ stream })))[0];
  }

  async readFromSnapshot(stream: string): Promise<SnapshotRead> {
    const rows = await this.#gapless(stream, () => this.#find.fromSnapshot({ stream }));
    return {
      snapshot: rows[0]?.snapshot ?? undefined,
      events: rows.map(({ snapshot: _, ...event }) => event),
    };
  }

  async saveSnapshot(stream: string, revision: number, body: string): Promise<void> {
    const held = await this.#find.snapshot({ stream });
    if (held[0]?.revision === SEALED) return;
    const writes = [deleteSnapshotAt(held), insertSnapshot([{ stream, revision, body }])];
    await unlessConflict(this.database.commit(stream, writes));
  }

  /**
   * Sequence order is not commit order: a reader can pass an event that is still being committed.
   * The service's own writes therefore never rely on the feed; see `AppendIntents`.
   */
  async feed(category: string, after: string | undefined): Promise<FeedPage> {
    const [seq = '0', eventId] = after?.split('/') ?? [];
    const rows = await this.database.read((manager) =>
      manager.find(EventEntity, {
        select: {
          seq: true,
          id: true,
          stream: true,
          revision: true,
          version: true,
          occurredAt: true,
        },
        where: { seq: MoreThanOrEqual(Number(seq)) },
        order: { seq: 'ASC' },
        take: FEED_PAGE,
      }),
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
        .map(({ stream, revision, version, occurredAt }) => ({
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
    const row = await this.database.read((manager) => manager.findOneBy(IdentityEntity, ONLY_ROW));
    return row?.storeId;
  }

  async claimIdentity(): Promise<string> {
    const claim = { ...ONLY_ROW, storeId: randomUUID() };
    for (;;) {
      const identity = await this.identity();
      if (identity) return identity;
      await unlessConflict(
        this.database.transaction((manager) => manager.insert(IdentityEntity, claim)),
      );
    }
  }

  async readTenancy(): Promise<Register | undefined> {
    const row = await this.database.read((manager) => manager.findOneBy(TenancyEntity, ONLY_ROW));
    return row ? { revision: row.revision, value: row.record } : undefined;
  }

  writeTenancy(read: Register | undefined, record: object): Promise<void> {
    // A commit, as it is one round trip: a process that is paused here holds no lock.
    const write = read
      ? updateTenancy([
          { ...ONLY_ROW, revision: read.revision + 1, record, expected: read.revision },
        ])
      : insertTenancy([{ ...ONLY_ROW, revision: 0, record }]);
    return this.database.commit('tenancy', [write]);
  }

  /** Fails, with the cause, while the store answers but takes no writes. */
  checkWritable(): Promise<void> {
    return this.database.checkWritable();
  }

  close(): Promise<void> {
    return this.database.close();
  }

  /** On SQL Server a read can overlap a commit and miss part of it, so a gap gets a second look. */
  async #gapless<Row extends RecordedEvent>(
    stream: string,
    read: () => Promise<Row[]>,
  ): Promise<Row[]> {
    for (let attempt = 0; attempt < 3; attempt++) {
      const rows = (await readable(stream, read())).sort((a, b) => a.revision - b.revision);
      if (rows.every(({ revision }, index) => revision === rows[0]!.revision + index)) return rows;
    }
    throw new UnreadableStream(`Events are missing from the middle of ${stream}.`);
  }
}

async function readable<Row extends RecordedEvent>(
  stream: string,
  read: Promise<Row[]>,
): Promise<Row[]> {
  const events = await read.catch((error: unknown) => {
    if (!(error instanceof DamagedJson)) throw error;
    throw new UnreadableStream(`An event of ${stream} is not a JSON object.`);
  });
  const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null;
  const odd = events.find(({ data, metadata }) => !isObject(data) || !isObject(metadata));
  if (odd)
    throw new UnreadableStream(`Revision ${odd.revision} of ${stream} is not a JSON object.`);
  return events;
}
