import { DatabaseError, type Pool, type PoolClient, type QueryConfig } from 'pg';
import { DataSource, type QueryRunner } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver';
import { OperatorError } from '../../../application/operator-error';
import { StoreUnavailable, WriteConflict } from '../../../application/store-errors';
import {
  type Engine,
  type EngineOptions,
  LockContention,
  type QueryOptions,
  RowChanged,
  SLOW_QUERY_TIMEOUT_MS,
  type SqlRow,
} from '../engine';
import type { Write } from '../operation';
import { postgresDialect, postgresTransaction } from './postgres-dialect';
import { driverFault, inLockedTransaction, mappingOptions, unlessSilent } from './shared';

// Every statement finds rows by index. Left alone, the planner would prepare scans while the tables
// are small, and keep them as they grow. A short lock time-out frees a group commit from one row.
const SESSION_SETTINGS = `
  SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_hashjoin = off;
  SET enable_mergejoin = off; SET jit = off; SET lock_timeout = '1s';
  SET default_transaction_isolation = 'read committed'`;

const SCHEMA_LOCK = `
  SET LOCAL lock_timeout = 0; SELECT pg_advisory_xact_lock(hashtext('ordertrail_migrations'))`;

/** What `ordertrail_abort` raises, with the failed step's number as its detail. */
const STEP_FELL_SHORT = 'OT409';

export class PostgresEngine implements Engine {
  readonly dialect = postgresDialect;
  readonly dataSource: DataSource;
  readonly #configured = new WeakSet<PoolClient>();
  readonly #statementNames = new Map<string, string>();
  readonly #transactions = new Map<string, string>();

  constructor(
    url: string,
    private readonly options: EngineOptions,
  ) {
    this.dataSource = new DataSource({
      type: 'postgres',
      applicationName: 'ordertrail',
      poolSize: options.poolSize,
      connectTimeoutMS: options.timeoutMs,
      installExtensions: false,
      // The pool drops an idle connection that breaks; the next query reports the outage.
      poolErrorHandler: () => undefined,
      extra: { connectionString: url, keepAlive: true, idleTimeoutMillis: 60_000 },
      ...mappingOptions(this.dialect, options),
    });
  }

  async connect(): Promise<void> {
    try {
      await unlessSilent(2 * this.options.timeoutMs, this.dataSource.initialize());
    } catch (error) {
      throw translate(error);
    }
    const [server] = await this.query('SHOW server_encoding', [], {});
    if (server?.server_encoding !== 'UTF8') {
      throw new OperatorError('The PostgreSQL database must be created with the encoding UTF8.');
    }
  }

  async query(
    text: string,
    values: readonly unknown[],
    { prepared, slow }: QueryOptions,
    writes: readonly Write[] = [],
  ): Promise<SqlRow[]> {
    const timeoutMs = slow ? SLOW_QUERY_TIMEOUT_MS : this.options.timeoutMs;
    const name = prepared ? this.#nameOf(text) : undefined;
    let client: PoolClient | undefined;
    try {
      client = await this.#pool.connect();
      const query = { name, text, values: values as unknown[] };
      const rows = await unlessSilent(timeoutMs, this.#send(client, query));
      client.release();
      return rows;
    } catch (error) {
      const fault = translate(error, writes);
      // A connection that went silent must not serve another caller.
      client?.release(fault instanceof StoreUnavailable);
      throw fault;
    }
  }

  async commit(writes: readonly Write[]): Promise<void> {
    const shape = writes.map(({ operation }) => operation.id).join();
    let text = this.#transactions.get(shape);
    if (!text) {
      text = postgresTransaction(writes.map(({ operation }) => operation));
      this.#transactions.set(shape, text);
    }
    const values = writes.flatMap(({ operation, rows }) => [
      JSON.stringify(rows),
      operation.required ? rows.length : 0,
    ]);
    await this.query(text, values, { prepared: true }, writes);
  }

  async withSchemaLock(work: (runner: QueryRunner) => Promise<void>): Promise<void> {
    try {
      await inLockedTransaction(this.dataSource, SCHEMA_LOCK, work);
    } catch (error) {
      throw translate(error);
    }
  }

  async close(): Promise<void> {
    if (this.dataSource.isInitialized) {
      await unlessSilent(this.options.timeoutMs, this.dataSource.destroy());
    }
  }

  get #pool(): Pool {
    const pool = (this.dataSource.driver as PostgresDriver).master as Pool | undefined;
    if (!pool) throw new StoreUnavailable('The connection pool is closed.');
    return pool;
  }

  async #send(client: PoolClient, query: QueryConfig): Promise<SqlRow[]> {
    if (!this.#configured.has(client)) {
      // The query in flight reports a broken connection; unheard, the event would end the process.
      client.on('error', () => undefined);
      await client.query(SESSION_SETTINGS);
      this.#configured.add(client);
    }
    return (await client.query<SqlRow>(query)).rows;
  }

  #nameOf(text: string): string {
    let name = this.#statementNames.get(text);
    if (!name) this.#statementNames.set(text, (name = `ordertrail_${this.#statementNames.size}`));
    return name;
  }
}

function translate(error: unknown, writes: readonly Write[] = []): Error {
  if (error instanceof StoreUnavailable || error instanceof OperatorError) return error;
  const fault = driverFault(error);
  const { code = '' } = fault;
  const message = `PostgreSQL: ${fault.message || code}`;
  if (!(fault instanceof DatabaseError)) {
    const isSetup = /password|certificate|does not support SSL/i.test(message);
    return isSetup ? new OperatorError(message) : new StoreUnavailable(message);
  }
  if (code === STEP_FELL_SHORT) return new RowChanged(writes[Number(fault.detail)]?.operation);
  if (code === '23505') return new WriteConflict(message);
  if (/^(40001|40P01|55P03)$/.test(code)) return new LockContention(message);
  // In turn: a refused login, a missing database, a missing privilege.
  if (/^(28...|3D000|42501)$/.test(code)) return new OperatorError(message);
  // In turn: the connection, resources, a shutdown or start, the system, a read-only standby.
  if (/^(08|53|57|58|25006)/.test(code)) return new StoreUnavailable(message);
  return new Error(`${message} (${code})`);
}
