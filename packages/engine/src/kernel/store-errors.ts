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

/** One aggregate is stored in a way that cannot be used. Work on many names it, and goes on. */
export abstract class AggregateFault extends Error {}

/** A stream cannot be used as it is: damaged, tombstoned, or written by a newer release. */
export class UnreadableStream extends AggregateFault {
  override readonly name = 'UnreadableStream';
}

/** An aggregate's rows are damaged, or do not fit its present shape. */
export class UnreadableRows extends AggregateFault {
  override readonly name = 'UnreadableRows';
}

/** A stream holds a change, but the database refuses the rows that would show it. */
export class BlockedRows extends AggregateFault {
  override readonly name = 'BlockedRows';
}

/** The transaction was rolled back, because a switch has evicted this process, or the server has changed. */
export class FencedOut extends StoreUnavailable {
  constructor(message = 'This instance may no longer write.') {
    super(message);
  }
}
