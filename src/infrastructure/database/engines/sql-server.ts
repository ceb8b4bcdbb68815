import {
  type config,
  ConnectionPool,
  type ISqlType,
  MAX,
  NVarChar,
  type Request,
  VarChar,
} from 'mssql';
import { DataSource, type QueryRunner } from 'typeorm';
import type { SqlServerDriver } from 'typeorm/driver/sqlserver/SqlServerDriver';
import { OperatorError } from '../../../application/operator-error';
import { StoreUnavailable, WriteConflict } from '../../../application/store-errors';
import type { SqlServerAddress } from '../../config/store-address';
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
import { driverFault, inLockedTransaction, mappingOptions, unlessSilent } from './shared';
import { type Batch, batchesFor, inOwnTransaction, STEP_FELL_SHORT } from './sql-server-batches';
import { sqlServerDialect } from './sql-server-dialect';

const SCHEMA_LOCK = `
  DECLARE @result int;
  EXEC @result = sp_getapplock @Resource = 'ordertrail_migrations', @LockMode = 'Exclusive',
    @LockOwner = 'Transaction', @LockTimeout = -1;
  IF @result < 0 THROW 50000, 'The migration lock was not granted.', 1;`;

const DUPLICATE_KEY = [2601, 2627];
const DEADLOCK_OR_LOCK_TIMEOUT = [1205, 1222];
const PERMISSION_DENIED = [229, 262];
/** Out of memory or space, read-only, recovering, shutting down, and Azure SQL's passing faults. */
const OUTAGES = [
  596, 701, 921, 922, 942, 976, 983, 1105, 3906, 6005, 9002, 10928, 10929, 40197, 40501, 40613,
];

export class SqlServerEngine implements Engine {
  readonly dialect = sqlServerDialect;
  readonly dataSource: DataSource;
  readonly #config: config;

  constructor(
    private readonly address: SqlServerAddress,
    private readonly options: EngineOptions,
  ) {
    const { host, port, user, password, database, instanceName } = address;
    const { encrypt, trustServerCertificate } = address;
    this.#config = {
      ...{ server: host, port, user, password, database },
      connectionTimeout: options.timeoutMs,
      requestTimeout: SLOW_QUERY_TIMEOUT_MS,
      pool: { max: options.poolSize, acquireTimeoutMillis: options.timeoutMs },
      // The pool would otherwise spend a round trip on `SELECT 1` before every request.
      ...{ validateConnection: 'socket' },
      options: {
        encrypt,
        trustServerCertificate,
        instanceName,
        useUTC: true,
        appName: 'ordertrail',
      },
    };
    this.dataSource = new DataSource({
      type: 'mssql',
      extra: this.#config,
      ...mappingOptions(this.dialect, options),
    });
  }

  async connect(): Promise<void> {
    try {
      await unlessSilent(2 * this.options.timeoutMs, this.dataSource.initialize());
    } catch (error) {
      throw driverFault(error).code === 'ELOGIN' ? await this.#whyNoLogin() : translate(error);
    }
  }

  async query(sql: string, values: readonly unknown[], options: QueryOptions): Promise<SqlRow[]> {
    // A prepared look-up takes JSON; the query builder's parameters are compared with columns.
    const parameters = values.map((value) => ({
      value: String(value),
      type: options.prepared ? NVarChar(MAX) : comparableType(String(value)),
    }));
    try {
      return await this.#send(this.#pool.request(), { sql, parameters }, options.slow);
    } catch (error) {
      throw translate(error);
    }
  }

  async commit(writes: readonly Write[]): Promise<void> {
    const batches = batchesFor(writes);
    try {
      if (batches.length > 1) await this.#sendInTransaction(batches);
      else await this.#send(this.#pool.request(), inOwnTransaction(batches[0]!));
    } catch (error) {
      throw translate(error, writes);
    }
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

  get #pool(): ConnectionPool {
    const pool = (this.dataSource.driver as SqlServerDriver).master as ConnectionPool | undefined;
    if (!pool) throw new StoreUnavailable('The connection pool is closed.');
    return pool;
  }

  async #send(request: Request, { sql, parameters }: Batch, slow = false): Promise<SqlRow[]> {
    const timeoutMs = slow ? SLOW_QUERY_TIMEOUT_MS : this.options.timeoutMs;
    try {
      return (await unlessSilent(timeoutMs, bind(request, parameters).query<SqlRow>(sql)))
        .recordset;
    } catch (error) {
      // The driver closes a connection that does not acknowledge this.
      if (error instanceof StoreUnavailable) request.cancel();
      throw error;
    }
  }

  async #sendInTransaction(batches: readonly Batch[]): Promise<void> {
    const transaction = this.#pool.transaction();
    let request: Request | undefined;
    let abandoned = false;
    const run = async (): Promise<void> => {
      await transaction.begin();
      try {
        for (const { sql, parameters } of batches) {
          if (abandoned) throw new StoreUnavailable('The transaction was abandoned.');
          request = transaction.request();
          await bind(request, parameters).query(sql);
        }
        await transaction.commit();
      } catch (error) {
        // This fails where the server has rolled back already.
        await transaction.rollback().catch(() => undefined);
        throw error;
      }
    };
    try {
      await unlessSilent(this.options.timeoutMs * batches.length, run());
    } catch (error) {
      abandoned = true;
      if (error instanceof StoreUnavailable) request?.cancel();
      throw error;
    }
  }

  /** The server says "login failed" for a wrong password, a missing database and a start alike. */
  async #whyNoLogin(): Promise<Error> {
    const { user, database } = this.address;
    const master = new ConnectionPool({ ...this.#config, database: 'master' });
    try {
      await master.connect();
      const { recordset } = await master
        .request()
        .input('name', NVarChar(128), database)
        .query<{ state: number }>('SELECT state FROM sys.databases WHERE name = @name');
      if (!recordset[0]) {
        return new OperatorError(`SQL Server has no database "${database}". Create it first.`);
      }
      return new StoreUnavailable(
        `The SQL Server database "${database}" is starting, or is closed to the user "${user}".`,
      );
    } catch (error) {
      const { code, message } = driverFault(error);
      if (code !== 'ELOGIN' || /upgrade mode|single user|starting|shutting/i.test(message)) {
        return translate(error);
      }
      return new OperatorError(`SQL Server refused the user "${user}" or its password: ${message}`);
    } finally {
      await master.close();
    }
  }
}

function bind(request: Request, parameters: Batch['parameters']): Request {
  parameters.forEach(({ type, value }, n) => request.input(String(n), type, value));
  return request;
}

/**
 * An nvarchar parameter would convert a varchar column row by row, and lose its index. The lengths
 * are fixed, so that one statement has one cached plan.
 */
function comparableType(value: string): ISqlType {
  return /^[ -~]*$/.test(value) ? VarChar(8000) : NVarChar(4000);
}

function translate(error: unknown, writes: readonly Write[] = []): Error {
  if (error instanceof StoreUnavailable || error instanceof OperatorError) return error;
  const { number, message: text } = driverFault(error);
  const message = `SQL Server: ${text}`;
  if (typeof number !== 'number') {
    if (!/certificate/i.test(text)) return new StoreUnavailable(message);
    return new OperatorError(`${message}. For a self-signed one, set trustServerCertificate=true.`);
  }
  if (number === STEP_FELL_SHORT) return new RowChanged(writes[Number(text)]?.operation);
  if (DUPLICATE_KEY.includes(number)) return new WriteConflict('SQL Server: duplicate key');
  if (DEADLOCK_OR_LOCK_TIMEOUT.includes(number)) return new LockContention(message);
  if (PERMISSION_DENIED.includes(number)) return new OperatorError(message);
  if (OUTAGES.includes(number)) return new StoreUnavailable(message);
  // Messages about truncation and conversion quote the value.
  return new Error(`SQL Server error ${number}: ${text.replace(/(value:?) '.*/is, '$1')}`);
}
