import type Sqlite from 'better-sqlite3';
import { existsSync } from 'node:fs';
import { DataSource, type QueryRunner } from 'typeorm';
import { OperatorError } from '../../../application/operator-error';
import { StoreUnavailable, WriteConflict } from '../../../application/store-errors';
import {
  type Engine,
  type EngineOptions,
  LockContention,
  type QueryOptions,
  RowChanged,
  type SqlRow,
} from '../engine';
import type { Operation, Write } from '../operation';
import type { Column } from '../table';
import { driverFault, mappingOptions } from './shared';
import { sqliteDialect, sqliteStatement } from './sqlite-dialect';

/** SQLite waits for a lock with the event loop stopped, so the long wait happens above it. */
const BUSY_TIMEOUT_MS = 20;

export class SqliteEngine implements Engine {
  readonly dialect = sqliteDialect;
  readonly dataSource: DataSource;
  readonly #statements = new Map<string | Operation, Sqlite.Statement>();
  #connection!: Sqlite.Database;
  #transaction!: Sqlite.Transaction<(writes: readonly Write[]) => void>;

  constructor(
    private readonly path: string,
    private readonly options: EngineOptions,
  ) {
    this.dataSource = new DataSource({
      type: 'better-sqlite3',
      database: path,
      timeout: BUSY_TIMEOUT_MS,
      prepareDatabase: (connection: Sqlite.Database) => this.#configure(connection),
      ...mappingOptions(this.dialect, options),
    });
  }

  async connect(): Promise<void> {
    if (!this.options.create && !existsSync(this.path)) {
      throw new OperatorError(`There is no database at ${this.path}.`);
    }
    try {
      await this.dataSource.initialize();
    } catch (error) {
      if (this.#connection?.open) this.#connection.close();
      const fault = translate(error);
      if (fault instanceof LockContention) throw fault;
      throw new OperatorError(
        `Cannot open the SQLite file ${this.path} for writing: ${driverFault(error).message}`,
      );
    }
  }

  query(sql: string, parameters: readonly unknown[], options: QueryOptions): Promise<SqlRow[]> {
    return translated(() => {
      const statement = options.prepared ? this.#prepared(sql) : this.#connection.prepare(sql);
      return statement.all(parameters) as SqlRow[];
    });
  }

  commit(writes: readonly Write[]): Promise<void> {
    return translated(() => this.#transaction.immediate(writes));
  }

  async withSchemaLock(work: (runner: QueryRunner) => Promise<void>): Promise<void> {
    await translated(() => this.#connection.exec('BEGIN IMMEDIATE'));
    try {
      await work(this.dataSource.createQueryRunner());
      this.#connection.exec('COMMIT');
    } finally {
      if (this.#connection.inTransaction) this.#connection.exec('ROLLBACK');
    }
  }

  async close(): Promise<void> {
    if (this.dataSource.isInitialized) await this.dataSource.destroy();
  }

  #configure(connection: Sqlite.Database): void {
    this.#connection = connection;
    connection.pragma('journal_mode = WAL');
    // The log is flushed to disk before a commit returns: on macOS, through the drive's cache too.
    connection.pragma('synchronous = FULL');
    connection.pragma('fullfsync = ON');
    connection.pragma('cache_size = -32000');
    // A page that many commits touch is then copied to the main file once, not many times.
    connection.pragma('wal_autocheckpoint = 10000');
    this.#transaction = connection.transaction((writes) => writes.forEach((w) => this.#apply(w)));
  }

  #apply({ operation, rows }: Write): void {
    const statement = this.#prepared(operation);
    for (const row of rows as readonly SqlRow[]) {
      const { changes } = statement.run(operation.fields.map((field) => bound(field, row)));
      if (operation.required && changes !== 1) throw new RowChanged(operation);
    }
  }

  #prepared(source: string | Operation): Sqlite.Statement {
    let statement = this.#statements.get(source);
    if (!statement) {
      statement = this.#connection.prepare(
        typeof source === 'string' ? source : sqliteStatement(source),
      );
      this.#statements.set(source, statement);
    }
    return statement;
  }
}

function bound({ name, kind }: Column, row: SqlRow): unknown {
  if (kind === 'json') return JSON.stringify(row[name]);
  return kind === 'boolean' ? Number(row[name]) : row[name];
}

function translated<Result>(work: () => Result): Promise<Result> {
  try {
    return Promise.resolve(work());
  } catch (error) {
    return Promise.reject(translate(error));
  }
}

function translate(error: unknown): Error {
  if (error instanceof RowChanged) return error;
  const { code = '', message } = driverFault(error);
  if (/^SQLITE_CONSTRAINT_(PRIMARYKEY|UNIQUE)/.test(code)) return new WriteConflict(message);
  if (/^SQLITE_(BUSY|LOCKED)/.test(code)) return new LockContention(message);
  if (/^SQLITE_(FULL|IOERR|READONLY|CANTOPEN|NOMEM)/.test(code)) {
    return new StoreUnavailable(`SQLite: ${message}`);
  }
  return new Error(`SQLite ${code}: ${message}`);
}
