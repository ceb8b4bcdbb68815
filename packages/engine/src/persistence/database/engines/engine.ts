import type { DataSource, DataSourceOptions, Driver, EntityMetadata } from 'typeorm';
import type { Field } from '../batching/fields';
import type { Step } from '../batching/steps';
import type { ColumnMetadata, ColumnTypes } from '../orm/column-types';

/** Where the engines' SQL and types differ. */
export interface Dialect {
  readonly kind: 'sqlite' | 'postgres' | 'mssql';
  readonly columnTypes: ColumnTypes;
  readonly falseLiteral: string;
  /** False where one statement can see part of another transaction's commit. */
  readonly statementSeesOneSnapshot: boolean;
  /** A table `k`, made of the statement's one parameter: a JSON array of objects. */
  keys(fields: readonly Field[]): string;
  parameter(fields: readonly Field[], rows: readonly object[]): string;
  /** A field of `k`, fit to compare with an indexed column. */
  key(field: Field): string;
  /** The next three have each key's rows found by index, whatever the planner's statistics say. */
  readonly join: string;
  readonly seekHint: string;
  equals(column: string, key: string): string;
  /** The expression that selects a column. */
  read(alias: string, column: ColumnMetadata): string;
  /** A subquery that gives its rows as an array for JSON, or null. Each has its values by number. */
  jsonRows(values: readonly string[], from: string): string;
  /** The values as one JSON array, where the driver reads that quicker than a column each. */
  readonly jsonRow?: (values: readonly string[]) => string;
  /** About how many bytes the entity `t` holds with its children, on an engine without `maxBytes`. */
  readonly sizeOf?: (entity: EntityMetadata) => string;
  /** The condition that a column of JSON takes so many bytes at most. It must not read a large one. */
  fits(json: string, bytes: string): string;
  /** A query for the `name` and `type` of each column of a table, which is given as it is quoted in SQL. */
  columnsOf(table: string): string;
  /** An expression as text of any length, in any script. */
  longText(expression: string): string;
}

export interface Result {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly unknown[])[];
  readonly affected: number;
  /** On SQLite, which is how TypeORM learns a generated key there. */
  readonly insertedId?: number;
}

export interface QueryOptions {
  /** The text is one of a fixed few, and takes one parameter of JSON. */
  readonly isBatch?: boolean;
  /** The query goes through a whole table, so it is given longer, and must hold up no other. */
  readonly isScan?: boolean;
  /** For a query of one `jsonRow`. Once the rows hold this much, the next is null, and the last. */
  readonly maxBytes?: number;
}

export const SCAN_TIMEOUT_MS = 120_000;

/**
 * How long a migration waits for a lock, while requests queue behind it. It is a little more than
 * the second after which a request that is waiting for the migration gives up its own locks.
 */
export const MIGRATION_LOCK_MS = 1500;

/** An open transaction, which has a connection to itself until it ends. */
export interface Transaction {
  query(sql: string, parameters?: readonly unknown[]): Promise<Result>;
  commit(): Promise<void>;
  /** Never fails: a connection that cannot roll back is closed. */
  rollback(): Promise<void>;
}

export interface Purge {
  /** The tables in which personal data may have been. */
  readonly tables: readonly string[];
  /** A command is asking, which would rather wait than leave something for later. */
  readonly mayWait?: boolean;
  /** Writes can be held up for as long as it takes. */
  readonly mayBlock?: boolean;
}

export interface EngineOptions {
  readonly timeoutMs: number;
  readonly poolSize: number;
  /** Whether a SQLite file that is missing may be created. */
  readonly create: boolean;
}

/**
 * The connections to one database, under TypeORM and under the batched paths alike.
 *
 * Failures are `WriteConflict`, `LockContention`, `StoreUnavailable` or `OperatorError`. None of
 * them carries a statement's parameters, which can hold personal data.
 */
export interface Engine {
  readonly dialect: Dialect;
  readonly dataSourceOptions: DataSourceOptions;
  /** The driver for the data source to use. The engine takes its connections from it. */
  driverFor(dataSource: DataSource): Driver;
  /** Runs the data source's `initialize`, and explains its failure. */
  connect(initialize: () => Promise<unknown>): Promise<void>;
  /** Gives the driver its connections back, before the data source is destroyed. */
  disconnect?(): void;
  /** Called once the address leads to a server that has been restarted, restored or replaced. */
  onServerChange?: () => void;
  /** One statement, outside any transaction. */
  query(sql: string, parameters: readonly unknown[], options?: QueryOptions): Promise<Result>;
  /** Applies the steps in order, in one transaction and one round trip, unless `beforeSending` throws. */
  commit(steps: readonly Step[], beforeSending?: () => void): Promise<void>;
  /** Applies the steps and rolls them back, where a last step that fails would not check them all. */
  rehearse?(steps: readonly Step[]): Promise<void>;
  /**
   * One for a migration may take any time, but waits only briefly for a lock. While another process
   * has one, this fails with `LockContention`.
   */
  begin(purpose: 'write' | 'migration'): Promise<Transaction>;
  /** Where the engine can see its disk: fails unless there is more room than requests need. */
  requireRoom?(work: string): Promise<void>;
  /** Takes deleted data out of SQLite's files or a server's statistics, or fails with `TracesLeft`. */
  purge(options: Purge): Promise<void>;
}
