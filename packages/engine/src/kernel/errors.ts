/** A value is not acceptable. The message reads on from the field's name: "must be …". */
export class InvalidValue extends Error {
  override readonly name = 'InvalidValue';

  constructor(
    message: string,
    readonly field = '',
  ) {
    super(message);
  }
}

/** Runs `parse`, and puts `field` in front of the path of whatever it refuses. */
export function inField<Value>(field: string, parse: () => Value): Value {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof InvalidValue)) throw error;
    throw new InvalidValue(error.message, error.field ? `${field}.${error.field}` : field);
  }
}

/** A well-formed command that the business does not allow now. Each aggregate has its codes. */
export class RuleViolation<Code extends string = string> extends Error {
  override readonly name = 'RuleViolation';

  constructor(
    readonly code: Code,
    message: string,
  ) {
    super(message);
  }
}

export class NotFound<Code extends string = string> extends Error {
  override readonly name = 'NotFound';

  constructor(
    readonly code: Code,
    message: string,
  ) {
    super(message);
  }
}

export class PreconditionFailed extends Error {
  override readonly name = 'PreconditionFailed';

  constructor(name: string, currentVersion: number) {
    super(`The ${name} is at version ${currentVersion}. Read it again, then decide anew.`);
  }
}

export class IdempotencyKeyReused extends Error {
  override readonly name = 'IdempotencyKeyReused';

  constructor() {
    super('This Idempotency-Key was used for a different request. Use a new key for each one.');
  }
}

export class HistoryUnavailable extends Error {
  override readonly name = 'HistoryUnavailable';
}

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

/** A fault that waiting will not cure. Its message names the cause and the remedy, and no secret. */
export class OperatorError extends Error {
  override readonly name = 'OperatorError';
}

/** An index or a projection is new or has changed, and does not cover every aggregate yet. */
export class StillFilling extends StoreUnavailable {}
