import type {
  DataSource,
  EntitySchemaColumnOptions,
  MigrationInterface,
  QueryRunner,
} from 'typeorm';
import { WriteConflict } from '../../application/store-errors';
import type { Operation, Write } from './operation';
import type { AnyTable, Column, ColumnKind } from './table';

export type SqlRow = Record<string, unknown>;

/** Where the engines' SQL and types differ. */
export interface Dialect {
  readonly entityTypes: Readonly<Record<ColumnKind, EntitySchemaColumnOptions['type']>>;
  /** For kinds that the driver does not hand over in the shape that `ColumnKind` promises. */
  readonly decoders: Partial<Record<ColumnKind, (value: unknown) => unknown>>;
  readonly falseLiteral: string;
  /** False where one statement can see part of another transaction's commit. */
  readonly statementSeesOneSnapshot: boolean;
  /** The expression that selects a column. */
  read(alias: string, column: Column): string;
  /** A table `k`, made of the statement's one parameter: a JSON array of objects. */
  keys(fields: readonly Column[]): string;
  /** A field of `k`, fit to compare with an indexed column. */
  key(field: Column): string;
  /** A subquery that gives the matching rows of `table`, as `c`, in a JSON array, or null. */
  jsonRows(table: AnyTable, where: string): string;
  /** An expression as text of any length, in any script. */
  longText(expression: string): string;
}

export interface QueryOptions {
  /** The text is one of a fixed few, and worth preparing once. */
  readonly prepared?: boolean;
  /** The query scans a table, so the usual time-out is too short. */
  readonly slow?: boolean;
}

export const SLOW_QUERY_TIMEOUT_MS = 120_000;

export interface EngineOptions {
  readonly timeoutMs: number;
  readonly poolSize: number;
  /** Whether a SQLite file that is missing may be created. */
  readonly create: boolean;
  readonly tables: readonly AnyTable[];
  readonly migrations: readonly (new () => MigrationInterface)[];
}

/**
 * One database, behind a TypeORM data source. Callers never hold a transaction: a read is one
 * statement, and a commit is one call. A pool of one thus cannot deadlock, and on SQLite, where each
 * call runs to its end without yielding, no caller sees or undoes another's work.
 *
 * Failures are `WriteConflict`, `LockContention`, `StoreUnavailable` or `OperatorError`. None of
 * them carries a statement's parameters, which hold customers' addresses.
 */
export interface Engine {
  readonly dialect: Dialect;
  readonly dataSource: DataSource;
  connect(): Promise<void>;
  query(sql: string, parameters: readonly unknown[], options: QueryOptions): Promise<SqlRow[]>;
  /** Applies the writes in order, in one transaction. */
  commit(writes: readonly Write[]): Promise<void>;
  /** Runs `work` in a transaction that no other process's migration can overlap. */
  withSchemaLock(work: (runner: QueryRunner) => Promise<void>): Promise<void>;
  close(): Promise<void>;
}

/** A required update or delete found its row changed or gone. */
export class RowChanged extends WriteConflict {
  constructor(readonly operation: Operation | undefined) {
    super(`A row of ${operation?.table.name} has changed.`);
  }
}

/** A deadlock or a lock that was not granted. Nothing was stored, so the work can be repeated. */
export class LockContention extends Error {
  override readonly name = 'LockContention';
}
