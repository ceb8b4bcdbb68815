import { OperatorError, StoreUnavailable, WriteConflict } from '../../kernel/errors';
import { option } from '../config/vocabulary';
import type { Operation } from './operation';

/** A required update or delete found its row changed or gone. */
export class RowChanged extends WriteConflict {
  constructor(readonly operation: Operation) {
    super(`A row of ${operation.entity.name} has changed.`);
  }
}

/** A unique key is taken. Another writer may have won a race, or the row can never be stored. */
export class DuplicateKey extends WriteConflict {}

/** A constraint, a trigger or a column's type refuses a row. The message quotes none of its values. */
export class RowRefused extends Error {
  override readonly name = 'RowRefused';
}

/** A deadlock or a lock that was not granted. Nothing was stored, so the work can be repeated. */
export class LockContention extends Error {
  override readonly name = 'LockContention';
}

/** The database answers, but takes no writes: its disk is full or failing, or it is read-only. */
export class CannotWrite extends StoreUnavailable {}

export const SERVER_CHANGED = 'The database server has been restarted, or has failed over.';

/** A column that should hold JSON does not. */
export class DamagedJson extends Error {
  override readonly name = 'DamagedJson';
}

/** An open database's schema is no longer this program's. */
export class OtherSchema extends OperatorError {}

export class NewerSchema extends OtherSchema {
  constructor(migration: string) {
    super(
      `A newer release has migrated this database (${migration}), or a program with another aggregate has. Run that one, or a later release of it.`,
    );
  }
}

/** A migration would create something whose name is taken. */
export class NameClash extends OperatorError {
  constructor(what: string, hasSchemas: boolean) {
    super(
      `Ordertrail needs a name that this database uses for something else (${what}). Nothing was ` +
        `created. Give it a database of its own${hasSchemas ? `, or a schema with ${option('databaseSchema')}` : ''}.`,
    );
  }
}

/** The rows are clear, but a SQLite file or a server's statistics may still have what they held. */
export class TracesLeft extends Error {
  override readonly name = 'TracesLeft';

  /**
   * @param message Empty if it is only a matter of time.
   * @param needsOperator It would be of no use for this process to try again.
   */
  constructor(
    message = '',
    readonly needsOperator = false,
  ) {
    super(message);
  }
}
