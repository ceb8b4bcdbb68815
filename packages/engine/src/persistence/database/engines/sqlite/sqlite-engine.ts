import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DataSource, DataSourceOptions, Driver } from 'typeorm';
import { OperatorError, StoreUnavailable } from '../../../../kernel/errors';
import { command } from '../../../config/vocabulary';
import type { Statement, Step } from '../../batching/steps';
import { CannotWrite, LockContention, TracesLeft } from '../../errors';
import {
  type Engine,
  type EngineOptions,
  MIGRATION_LOCK_MS,
  type Purge,
  type QueryOptions,
  type Result,
  type Transaction,
} from '../engine';
import { transactionOn } from '../transaction';
import { sqliteDialect, sqliteStatement } from './sqlite-dialect';
import { ThreadedSqliteDriver } from './sqlite-driver';
import { translate } from './sqlite-errors';
import { SqliteRoom } from './sqlite-room';
import { SqliteThread } from './sqlite-thread';
import type { Job } from './sqlite-worker';

/** A thread cannot be interrupted while it waits for a lock, so it waits briefly, and again. */
const BUSY_TIMEOUT_MS = 50;
/** A commit's flush waits behind a checkpoint's, so each is kept short. */
const COMMITS_PER_CHECKPOINT = 30;
/** A file of this size is written anew in a moment. */
const QUICK_VACUUM_BYTES = 16 * 1024 * 1024;

// The log is flushed to disk before a commit returns: on macOS, through the drive's cache too.
const DURABLE = ['synchronous = FULL', 'fullfsync = ON'];
const WRITER = [
  'journal_mode = WAL',
  ...DURABLE,
  'foreign_keys = ON',
  // An erasure cannot reach what was deleted before it, such as an earlier address.
  'secure_delete = ON',
  'cache_size = -16000',
  // By then another thread has copied nearly all of the log, and this only lets it start over.
  'wal_autocheckpoint = 10000',
];

const LOCKED = 'SQLite: the database is locked by another process';

/**
 * SQLite's calls block their thread, so none is made on the main one. One thread writes, one does
 * the quick reads, and one the scans and checkpoints: no lock, flush or scan holds up a read.
 */
export class SqliteEngine implements Engine {
  readonly dialect = sqliteDialect;
  readonly dataSourceOptions: DataSourceOptions;
  readonly #writer: SqliteThread;
  readonly #reader: SqliteThread;
  readonly #scanner: SqliteThread;
  readonly #room: SqliteRoom;
  readonly #statements = new Map<Statement, string>();
  #lastTurn = Promise.resolve();
  #commitCount = 0;
  #isOpen = false;

  constructor(
    private readonly path: string,
    private readonly options: EngineOptions,
  ) {
    this.dataSourceOptions = { type: 'better-sqlite3', database: path };
    const thread = (pragmas: string[], fileMustExist = true): SqliteThread =>
      new SqliteThread({ path, pragmas, options: { fileMustExist, timeout: BUSY_TIMEOUT_MS } });
    this.#writer = thread(WRITER, !options.create);
    this.#reader = thread(['cache_size = -16000']);
    this.#scanner = thread([...DURABLE, 'cache_size = -2000']);
    this.#room = new SqliteRoom(path, async (sql) => (await this.query(sql, [])).rows[0]![0]);
  }

  driverFor(dataSource: DataSource): Driver {
    return new ThreadedSqliteDriver(dataSource, {
      open: () => this.#open(),
      close: () => this.#close(),
    });
  }

  async connect(initialize: () => Promise<unknown>): Promise<void> {
    await initialize();
  }

  async query(
    sql: string,
    values: readonly unknown[],
    options: QueryOptions = {},
  ): Promise<Result> {
    if (options.isBatch)
      return this.#run(this.#reader, { kind: 'lookup', sql, parameters: values });
    const job = queryJob(sql, values, options.maxBytes);
    if (/^\s*SELECT\b/i.test(sql))
      return this.#run(options.isScan ? this.#scanner : this.#reader, job);
    return this.#write(job);
  }

  async commit(steps: readonly Step[]): Promise<void> {
    const workerSteps = steps.map(({ statement, rows }) => ({
      sql: this.#sqlFor(statement),
      rows: rows.map((row) => statement.fields.map((field) => field.valueIn(row))),
      required: statement.operation.required,
    }));
    await this.#write({ kind: 'commit', steps: workerSteps }, steps);
    if (++this.#commitCount % COMMITS_PER_CHECKPOINT === 0 && this.#isOpen) {
      // Whatever keeps it from copying the log will fail a commit too, and be reported there.
      void this.#scanner.run(queryJob('PRAGMA wal_checkpoint(PASSIVE)'));
    }
  }

  async begin(purpose: 'write' | 'migration'): Promise<Transaction> {
    const { release, ...turn } = await this.#takeTurn();
    const giveUpAt =
      purpose === 'migration' ? performance.now() + MIGRATION_LOCK_MS : turn.giveUpAt;
    return transactionOn(
      { send: (sql, values) => this.#run(this.#writer, queryJob(sql, values), giveUpAt), release },
      'BEGIN IMMEDIATE',
    ).catch((error: Error) => {
      if (purpose !== 'migration' || error.message !== LOCKED) throw error;
      throw new LockContention(`another process is writing to ${this.path}, or migrating it`);
    });
  }

  requireRoom(work: string): Promise<void> {
    return this.#room.make(work, 0);
  }

  async purge({ tables, mayBlock }: Purge): Promise<void> {
    // The service never runs ANALYZE, but after someone else has, this table has samples of each index.
    const sampled = "SELECT 1 FROM sqlite_schema WHERE name = 'sqlite_stat4'";
    if ((await this.query(sampled, [])).rows.length > 0) {
      const forget = 'DELETE FROM sqlite_stat4 WHERE tbl IN (SELECT value FROM json_each(?))';
      await this.query(forget, [JSON.stringify(tables)]);
    }
    const left = await this.#vacuum(mayBlock);
    await this.#emptyLog();
    if (left) throw left;
  }

  /** Only a vacuum clears what pages kept as they split, or from before `secure_delete` was on. */
  async #vacuum(mayBlock = false): Promise<TracesLeft | undefined> {
    const size = await this.#room.size();
    const until = `Erased text may be left in ${this.path} until it is vacuumed.`;
    if (!mayBlock && size > QUICK_VACUUM_BYTES) {
      const remedy = `Run ${command('erase')} while the service is stopped, or ${command('erase', { vacuum: true })}, which holds up its writes.`;
      return new TracesLeft(`${until} ${remedy}`, true);
    }
    try {
      // One copy is made in the temporary folder, which may be on the same disk, and one in the log.
      await this.#room.make('A vacuum', 2 * size);
      await this.#write(queryJob('VACUUM'));
      return undefined;
    } catch (error) {
      if (!(error instanceof CannotWrite)) throw error;
      return new TracesLeft(`${until} ${error.message}`);
    }
  }

  /** That also gives back the room that a vacuum took, whether or not it succeeded. */
  async #emptyLog(): Promise<void> {
    const giveUpAt = performance.now() + this.options.timeoutMs;
    while (performance.now() < giveUpAt) {
      const [isBusy] = (await this.#write(queryJob('PRAGMA wal_checkpoint(TRUNCATE)'))).rows[0]!;
      if (!isBusy) return;
      await sleep(BUSY_TIMEOUT_MS);
    }
    throw new StoreUnavailable('SQLite: a long read keeps the write-ahead log from being emptied');
  }

  async #open(): Promise<void> {
    if (!this.options.create && !existsSync(this.path)) {
      throw new OperatorError(`There is no database at ${this.path}.`);
    }
    try {
      await mkdir(dirname(this.path), { recursive: true });
      this.#isOpen = true;
      await this.#write(queryJob('SELECT 1 FROM sqlite_schema'));
    } catch (error) {
      await this.#close();
      const { message } = error as Error;
      if (message === LOCKED || error instanceof OperatorError) throw error;
      throw new OperatorError(`Cannot open the SQLite file ${this.path} for writing: ${message}`);
    }
  }

  /** The writer goes last, as the last connection folds the log into the file. */
  async #close(): Promise<void> {
    this.#isOpen = false;
    await Promise.all([this.#reader.close(), this.#scanner.close()]);
    await this.#writer.close();
  }

  async #write(job: Job, steps?: readonly Step[]): Promise<Result> {
    const { giveUpAt, release } = await this.#takeTurn();
    return this.#run(this.#writer, job, giveUpAt, steps).finally(release);
  }

  /** Writers have the one connection in turn, so that none joins another's transaction. */
  async #takeTurn(): Promise<{ giveUpAt: number; release: () => void }> {
    const giveUpAt = performance.now() + this.options.timeoutMs;
    const before = this.#lastTurn;
    let release!: () => void;
    this.#lastTurn = new Promise((resolve) => (release = resolve));
    await before;
    if (performance.now() < giveUpAt) return { giveUpAt, release };
    release();
    throw new StoreUnavailable('SQLite: the writes before this one are held up');
  }

  async #run(
    thread: SqliteThread,
    job: Job,
    giveUpAt = performance.now() + this.options.timeoutMs,
    steps: readonly Step[] = [],
  ): Promise<Result> {
    for (;;) {
      if (!this.#isOpen) throw new StoreUnavailable('The database is closed.');
      const reply = await thread.run(job);
      if ('result' in reply) return reply.result;
      if (!/^SQLITE_(BUSY|LOCKED)/.test(reply.fault.code ?? ''))
        throw translate(reply.fault, steps);
      if (performance.now() > giveUpAt) throw new StoreUnavailable(LOCKED);
    }
  }

  #sqlFor(statement: Statement): string {
    let sql = this.#statements.get(statement);
    if (!sql) this.#statements.set(statement, (sql = sqliteStatement(statement)));
    return sql;
  }
}

function queryJob(sql: string, values: readonly unknown[] = [], maxBytes?: number): Job {
  const parameters = values.map((v) => (typeof v === 'boolean' ? +v : v));
  return maxBytes
    ? { kind: 'page', sql, parameters, maxBytes }
    : { kind: 'query', sql, parameters };
}
