/** Another write got there first. Nothing of this one was stored. */
export class WriteConflict extends Error {
  override readonly name = 'WriteConflict';
}

/** A store is down or silent. If this ends a write, the write may or may not have been stored. */
export class StoreUnavailable extends Error {
  override readonly name: string = 'StoreUnavailable';
}

/** The rows know of changes that the event store lacks, so its answer cannot be trusted. */
export class EventStoreBehind extends StoreUnavailable {
  override readonly name = 'EventStoreBehind';
}

/** A stream cannot be used as it is: damaged, tombstoned, or written by a newer release. */
export class UnreadableStream extends Error {
  override readonly name = 'UnreadableStream';
}

/** The transaction was rolled back, because a switch has evicted this process, or the server has changed. */
export class FencedOut extends StoreUnavailable {
  constructor(message = 'This instance may no longer write.') {
    super(message);
  }
}
