/** The revision of a stream that has no events. */
export const NO_STREAM = -1;

export interface EventMetadata {
  /** The name of the API key that made the change. */
  readonly caller: string | null;
  readonly requestId: string | null;
  /** Digests of the request's idempotency key and content, on the first event that it caused. */
  readonly receipt?: { readonly key: string; readonly fingerprint: string };
  /** When an import was written. Its `occurredAt` is the time of the last change that it carries. */
  readonly importedAt?: string;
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

export interface RecordedEvent extends StoredEvent {
  /** The event's place in its stream: 0, 1, 2 and so on, with no gaps. */
  readonly revision: number;
}

export interface SnapshotRead {
  readonly snapshot: string | undefined;
  /** From the snapshot's own revision on, so that the reader can check that the two belong together. */
  readonly events: readonly RecordedEvent[];
}

export interface FeedPage {
  readonly entries: readonly { readonly stream: string; readonly revision: number }[];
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
   * expected revision. Stores differ on a repeat of an append that landed: success or conflict.
   */
  append(stream: string, expectedRevision: number, events: readonly StoredEvent[]): Promise<void>;

  /** Oldest first, to the end unless limited. A stream that does not exist is empty. */
  read(stream: string, fromRevision?: number, limit?: number): Promise<readonly RecordedEvent[]>;

  last(stream: string): Promise<RecordedEvent | undefined>;

  /** The whole stream if there is no snapshot, or none that can be read. */
  readFromSnapshot(stream: string): Promise<SnapshotRead>;

  saveSnapshot(stream: string, revision: number, snapshot: string): Promise<void>;

  /** The next page of events in a category's streams, in the order in which they were stored. */
  feed(category: string, after: string | undefined): Promise<FeedPage>;

  /** The id that tells this store from an emptied or another one at the same address. */
  identity(): Promise<string | undefined>;

  /** Gives the store an identity if it has none. Racing callers get the same answer. */
  claimIdentity(): Promise<string>;

  close(): Promise<void>;
}
