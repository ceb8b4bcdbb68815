import type { IdempotencyKey } from '../../kernel/repository';
import type { Purge } from '../database/engines/engine';

/** The revision of a stream that has no events. */
export const NO_STREAM = -1;

/** In place of a fingerprint, against which a guess at an erased value could be checked. */
export const ERASED_FINGERPRINT = 'erased';

export interface EventMetadata {
  /** The name of the API key that made the change. */
  readonly caller: string | null;
  readonly requestId: string | null;
  /** The idempotency key, by its stored name. It is on the first event that its request caused. */
  readonly receipt?: IdempotencyKey;
  /** On an import: the live keys of the changes that it stands for, each with its time. */
  readonly receipts?: readonly (IdempotencyKey & { readonly at: string })[];
  /** When an import was written. Its `occurredAt` is the time of the last change that it carries. */
  readonly importedAt?: string;
  /** On an import: the last version that its rows had recorded, where that is known. */
  readonly unrecordedAfter?: number;
}

export interface StoredEvent {
  readonly id: string;
  readonly type: string;
  readonly schemaVersion: number;
  /** The aggregate's version after this event. An import can skip versions or repeat one. */
  readonly version: number;
  readonly occurredAt: string;
  readonly data: object;
  readonly metadata: EventMetadata;
}

/** What tells an event from others, and where it belongs. */
export type EventHeader = Pick<StoredEvent, 'id' | 'type' | 'version' | 'occurredAt'>;

export function headerOf({ id, type, version, occurredAt }: EventHeader): EventHeader {
  return { id, type, version, occurredAt };
}

export interface RecordedEvent extends StoredEvent {
  /** The event's place in its stream, with no gaps. The first is 0, unless the stream was cut. */
  readonly revision: number;
}

/** Events of one stream, oldest first, in pieces of a few megabytes at most. None is empty. */
export type Pieces<Event = RecordedEvent> = AsyncIterable<readonly Event[]>;

/** EventStoreDB takes 1 MiB in one append. */
const MAX_APPEND_BYTES = 900_000;

/** Splits events over as many appends as any store needs for them. */
export function* inAppends<Event extends StoredEvent>(
  events: readonly Event[],
): Generator<Event[]> {
  let part: Event[] = [];
  let bytes = 0;
  for (const event of events) {
    // EventStoreDB gets the request's id twice more, as the correlation and the causation.
    const ids = 2 * (event.metadata.requestId?.length ?? 0) + 64;
    const size = events.length === 1 ? 0 : sizeOf(event) + ids;
    if (part.length > 0 && bytes + size > MAX_APPEND_BYTES) {
      yield part;
      [part, bytes] = [[], 0];
    }
    part.push(event);
    bytes += size;
  }
  if (part.length > 0) yield part;
}

export function sizeOf(value: object): number {
  return Buffer.byteLength(JSON.stringify(value));
}

/** Gives the very same event if there is nothing to change. */
export type Blank = (event: RecordedEvent) => RecordedEvent;

export interface SnapshotRead {
  readonly snapshot: string | undefined;
  /** From the snapshot's own revision on, so that the reader can check that the two belong together. */
  readonly events: readonly RecordedEvent[];
  /** The revision to `read` on from, if those may not be all. */
  readonly next?: number;
}

export interface FeedEntry {
  readonly stream: string;
  readonly revision: number;
  /** Absent for a tombstone, whose revision is past all others, and another application's event. */
  readonly version?: number;
  readonly occurredAt?: string;
}

/** One JSON value that is replaced whole, on condition of its revision. */
export interface Register {
  readonly revision: number;
  readonly value: object;
}

export interface FeedPage {
  readonly entries: readonly FeedEntry[];
  /** Where the next page starts. A page can be empty and still move on. */
  readonly position: string | undefined;
  readonly atEnd: boolean;
}

/**
 * Streams of events, named `category-id`. Every call is bounded in time and fails with
 * `StoreUnavailable` when the store is down or silent, and with `UnreadableStream` when the fault
 * lies with one stream alone.
 */
export interface EventStore {
  /** How many calls bulk work should have under way at once. */
  readonly concurrency: number;

  /**
   * Appends all of the events or none, and fails with `WriteConflict` unless the stream is at the
   * expected revision. `NO_STREAM` fits any stream that reads as empty, a deleted one included.
   * Stores differ on a repeat of an append that landed: success or conflict.
   *
   * @returns The revision of the last event.
   */
  append(stream: string, expectedRevision: number, events: readonly StoredEvent[]): Promise<number>;

  /** Puts other events in the place of all that a stream holds. Only some stores can. */
  replace?(stream: string, events: Pieces<StoredEvent>): Promise<void>;

  /**
   * Puts `blank(event)` in the place of each event, and drops the stream's snapshot: from then on,
   * only one that `isErased` is stored. Revisions may change. It can be cut short and repeated.
   */
  scrub(stream: string, blank: Blank): Promise<void>;

  /** Lets a tombstoned stream begin again, empty. False for any other, which is left as it is. */
  setAside?(stream: string): Promise<boolean>;

  /** Takes what was scrubbed out of the store's files too, where a client can. */
  purge?(options: Purge): Promise<void>;

  /**
   * To the end unless limited. A stream that does not exist is empty, and one that was cut begins at
   * the first event that is left. Each event comes once, even if a scrub moves it meanwhile; for that
   * to hold of an event some way on from a known one, `skip` to it.
   */
  read(stream: string, fromRevision?: number, limit?: number, skip?: number): Pieces;

  last(stream: string): Promise<RecordedEvent | undefined>;

  /** `last`, where a read can come from a leader that was deposed: dearer, but never stale. */
  lastConfirmed?(stream: string): Promise<RecordedEvent | undefined>;

  /** Whether someone has deleted or truncated the stream. False where the store keeps no trace. */
  wasCut(stream: string): Promise<boolean>;

  /** From the beginning if there is no snapshot, or none that is worth reading. */
  readFromSnapshot(stream: string): Promise<SnapshotRead>;

  saveSnapshot(
    stream: string,
    revision: number,
    snapshot: string,
    isErased?: boolean,
  ): Promise<void>;

  /** The next page of events in a category's streams, in the order in which they were stored. */
  feed(category: string, after: string | undefined): Promise<FeedPage>;

  /** The id that tells this store from an emptied or another one at the same address. */
  identity(): Promise<string | undefined>;

  /** Gives the store an identity if it has none. Racing callers get the same answer. */
  claimIdentity(): Promise<string>;

  /** Who is using the store. Absent until it is first written. */
  readTenancy(): Promise<Register | undefined>;

  /** Fails with `WriteConflict` unless it is still as it was read. */
  writeTenancy(read: Register | undefined, value: object): Promise<void>;

  close(): Promise<void>;
}

export function streamName({ category }: { readonly category: string }, id: string): string {
  return `${category}-${id}`;
}
