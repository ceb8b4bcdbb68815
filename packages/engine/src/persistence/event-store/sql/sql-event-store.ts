import { randomUUID } from 'node:crypto';
import { MoreThanOrEqual } from 'typeorm';
import { UnreadableStream, WriteConflict } from '../../../kernel/errors';
import { FIRST_WINDOW, PieceReader } from '../../database/batching/pieces';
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
  type Pieces,
  type RecordedEvent,
  type Register,
  type SnapshotRead,
  type StoredEvent,
} from '../event-store';
import { type EventLookups, eventLookups, SEALED } from './event-lookups';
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
const insertIdentity = inserter(IdentityEntity);
const insertTenancy = inserter(TenancyEntity);
const updateTenancy = updater(TenancyEntity, { expect: 'revision' });

const ONLY_ROW = { id: 1 };
/** The revision of an empty snapshot that keeps others out. It is past every event, so never read. */
const EMPTY_SEAL = 2 * SEALED - 1;
const FEED_PAGE = 2000;

/** The unique index on stream and revision is all that decides between racing appends. */
export class SqlEventStore implements EventStore {
  readonly concurrency = 250;
  readonly #find: EventLookups;
  readonly #pieces = new PieceReader<RecordedEvent>(
    (stream, window) => this.#gapless(stream, () => this.#find.window({ stream, ...window })),
    ({ revision }) => revision,
    ({ data }) => data === null,
  );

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

  /** The events are gathered under another name, so that one short transaction puts them in place. */
  async replace(stream: string, pieces: Pieces<StoredEvent>): Promise<void> {
    const draft = draftOf(stream);
    await this.database.commit(stream, [deleteEvents([{ stream: draft }])]);
    let revision = NO_STREAM;
    for await (const events of pieces) {
      await this.database.commit(stream, [this.appendWrite(draft, revision, events)]);
      revision += events.length;
    }
    await this.database.transaction(async (manager) => {
      await manager.delete(EventEntity, { stream });
      await manager.delete(SnapshotEntity, { stream });
      await manager.update(EventEntity, { stream: draft }, { stream });
    });
  }

  async scrub(stream: string, blank: Blank): Promise<void> {
    const seal = [
      deleteEvents([{ stream: draftOf(stream) }]),
      deleteSnapshot([{ stream }]),
      insertSnapshot([{ stream, revision: EMPTY_SEAL, body: '' }]),
    ];
    await untilNoConflict(() => this.database.commit(stream, seal));
    for await (const events of this.read(stream)) {
      const changed = events.map(blank).filter((event, index) => event !== events[index]);
      if (changed.length === 0) continue;
      await this.database.commit(stream, [
        updateEvents(changed.map((event) => ({ ...event, stream }))),
      ]);
    }
  }

  purge(options: Purge): Promise<void> {
    return this.database.purge(options);
  }

  wasCut(): Promise<boolean> {
    return Promise.resolve(false);
  }

  async *read(stream: string, from = 0, limit = Infinity, skip = 0): Pieces {
    let next = from + skip || undefined;
    for await (const events of this.#pieces.read(stream, from + skip, limit)) {
      if (events[0]!.revision !== (next ?? events[0]!.revision)) throw gapIn(stream);
      next = events.at(-1)!.revision + 1;
      yield sound(stream, events);
    }
  }

  async last(stream: string): Promise<RecordedEvent | undefined> {
    return sound(stream, await this.#gapless(stream, () => this.#find.last({ stream })))[0];
  }

  async readFromSnapshot(stream: string): Promise<SnapshotRead> {
    const found = await this.#gapless(stream, () => this.#find.fromSnapshot({ stream }));
    const { rows, next } = this.#pieces.pieceOf(found, FIRST_WINDOW);
    return {
      snapshot: found[0]?.snapshot ?? undefined,
      events: sound(stream, rows).map(({ snapshot: _, ...event }) => event),
      // This window is measured from revision 0, which a cut stream has lost.
      next:
        next ?? (rows[0]?.revision && !rows[0].snapshot ? rows.at(-1)!.revision + 1 : undefined),
    };
  }

  async saveSnapshot(stream: string, at: number, body: string, isErased = false): Promise<void> {
    const held = await this.#find.snapshot({ stream });
    const isSealed = held.some(({ revision }) => revision >= SEALED);
    if (isSealed && !isErased) return;
    const revision = isSealed ? SEALED + at : at;
    const writes = [deleteSnapshotAt(held), insertSnapshot([{ stream, revision, body }])];
    await unlessConflict(this.database.commit(stream, writes));
  }

  /**
   * Sequence order is not commit order: a reader can pass an event that is still being committed.
   * The service's own writes therefore never rely on the feed; see `AppendIntents`.
   */
  async feed(category: string, after: string | undefined): Promise<FeedPage> {
    const [seq = '0', eventId] = after?.split('/') ?? [];
    const rows = await this.database.findSome(
      EventEntity,
      ['seq', 'id', 'stream', 'revision', 'version', 'occurredAt'],
      (query) =>
        query
          .where({ seq: MoreThanOrEqual(Number(seq)) })
          .orderBy('t.seq')
          .limit(FEED_PAGE),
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
      await unlessConflict(this.database.commitAlone([insertIdentity([claim])]));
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
    throw gapIn(stream);
  }
}

function draftOf(stream: string): string {
  return `~${stream}`;
}

function gapIn(stream: string): UnreadableStream {
  return new UnreadableStream(`Events are missing from the middle of ${stream}.`);
}

function readable<Row>(stream: string, read: Promise<Row[]>): Promise<Row[]> {
  return read.catch((error: unknown) => {
    if (!(error instanceof DamagedJson)) throw error;
    throw new UnreadableStream(`An event of ${stream} is not a JSON object.`);
  });
}

function sound<Row extends RecordedEvent>(stream: string, events: Row[]): Row[] {
  const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null;
  const odd = events.find(({ data, metadata }) => !isObject(data) || !isObject(metadata));
  if (odd)
    throw new UnreadableStream(`Revision ${odd.revision} of ${stream} is not a JSON object.`);
  return events;
}
