import { Client, type Pool as DriverPool } from 'pg';
import type { DataSource, DataSourceOptions, Driver } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver';
import { OperatorError } from '../../../../kernel/errors';
import { requireInternals } from '../../../config/peers';
import { asJson } from '../../batching/fields';
import type { Step } from '../../batching/steps';
import { NO_TIMEOUT, withTimeout } from '../../timing';
import {
  type Engine,
  type EngineOptions,
  MIGRATION_LOCK_MS,
  type Purge,
  type QueryOptions,
  type Result,
  SCAN_TIMEOUT_MS,
  type Transaction,
} from '../engine';
import { Pool } from '../pool';
import { StatisticsRefresh } from '../statistics';
import { asOnlyMigration, transactionOn } from '../transaction';
import {
  BEGIN,
  type Call,
  DEFAULT_SETTINGS,
  PostgresConnection,
  timeLimits,
} from './postgres-connection';
import { postgresDialect, postgresTransaction, upToBytes } from './postgres-dialect';
import { translate } from './postgres-errors';
import { renewStatistics } from './postgres-statistics';

/** A role's time limits are meant for requests. */
const BEGIN_MIGRATION = `${BEGIN} ${DEFAULT_SETTINGS} SET LOCAL lock_timeout = ${MIGRATION_LOCK_MS};
  ${timeLimits(0)}`;
const TRY_MIGRATION_LOCK = "SELECT pg_try_advisory_xact_lock(hashtext('ordertrail_migrations'))";
const BEGIN_ANALYSIS = `${BEGIN} ${DEFAULT_SETTINGS} ${timeLimits(SCAN_TIMEOUT_MS)}`;

export class PostgresEngine implements Engine {
  readonly dialect = postgresDialect;
  readonly dataSourceOptions: DataSourceOptions;
  readonly #transactions = new Map<string, string>();
  readonly #statistics = new StatisticsRefresh((table, mayWait) => this.#analyse(table, mayWait));
  #driver!: PostgresDriver;
  readonly #pool: Pool<PostgresConnection>;
  onServerChange?: () => void;

  constructor(
    private readonly address: { readonly url: string; readonly schema?: string },
    private readonly options: EngineOptions,
  ) {
    const client = new Client({ pipeline: true });
    requireInternals("pg's Client", client, ['connection', 'pipeline', 'processID']);
    requireInternals("pg's Connection", client.connection, ['stream']);
    this.#pool = new Pool(
      () =>
        PostgresConnection.open(this.#driver.master as DriverPool | undefined, options.timeoutMs),
      options,
      () => this.onServerChange?.(),
    );
    this.dataSourceOptions = {
      type: 'postgres',
      schema: address.schema,
      applicationName: 'ordertrail',
      poolSize: options.poolSize,
      connectTimeoutMS: options.timeoutMs,
      installExtensions: false,
      // The pool drops an idle connection that breaks; the next query reports the outage.
      poolErrorHandler: () => undefined,
      extra: {
        connectionString: address.url,
        keepAlive: true,
        idleTimeoutMillis: 60_000,
        pipeline: true,
      },
    };
  }

  driverFor(dataSource: DataSource): Driver {
    return (this.#driver = dataSource.driver as PostgresDriver);
  }

  async connect(initialize: () => Promise<unknown>): Promise<void> {
    this.#pool.open();
    try {
      await withTimeout(2 * this.options.timeoutMs, initialize());
    } catch (error) {
      throw translate(error);
    }
    requireInternals("TypeORM's driver", this.#driver, ['master']);
    if ((await this.query('SHOW server_encoding', [])).rows[0]?.[0] !== 'UTF8') {
      await this.#driver.dataSource.destroy();
      throw new OperatorError('The PostgreSQL database must be created with the encoding UTF8.');
    }
  }

  disconnect(): void {
    this.#pool.close();
  }

  query(sql: string, values: readonly unknown[], options: QueryOptions = {}): Promise<Result> {
    const text = options.maxBytes ? upToBytes(sql, options.maxBytes) : sql;
    const timeoutMs = options.isScan ? SCAN_TIMEOUT_MS : this.options.timeoutMs;
    return this.#alone({
      text,
      values,
      timeoutMs,
      isBatch: options.isBatch,
      isLong: options.isScan,
    });
  }

  async commit(steps: readonly Step[], beforeSending?: () => void): Promise<void> {
    const { text, values } = this.#statementFor(steps);
    const { timeoutMs } = this.options;
    await this.#alone({ text, values, steps, timeoutMs, isBatch: true }, beforeSending);
  }

  /** PostgreSQL checks foreign keys at the end of a statement, and all the steps are one statement. */
  async rehearse(steps: readonly Step[]): Promise<void> {
    const { text, values } = this.#statementFor(steps);
    const begin = `${this.#beginWrite}; SET CONSTRAINTS ALL IMMEDIATE`;
    const transaction = await this.#begin(begin, this.options.timeoutMs, steps);
    await transaction.query(text, values).finally(() => transaction.rollback());
  }

  #statementFor(steps: readonly Step[]): { text: string; values: unknown[] } {
    const statements = steps.map(({ statement }) => statement);
    const shape = statements.map(({ operation }) => operation.id).join();
    let text = this.#transactions.get(shape);
    if (!text) {
      this.#transactions.set(shape, (text = postgresTransaction(statements, this.address.schema)));
    }
    const values = steps.flatMap(({ statement, rows }) => [
      asJson(statement.fields, rows),
      statement.operation.required ? rows.length : 0,
    ]);
    return { text, values };
  }

  async begin(purpose: 'write' | 'migration'): Promise<Transaction> {
    if (purpose === 'migration')
      return asOnlyMigration(await this.#begin(BEGIN_MIGRATION, NO_TIMEOUT), TRY_MIGRATION_LOCK);
    return this.#begin(this.#beginWrite, this.options.timeoutMs);
  }

  get #beginWrite(): string {
    const { timeoutMs } = this.options;
    // The server frees the locks of a process that is paused within a transaction. TypeORM's command
    // line has a time-out that is long enough for migrations, and it must not be cut short either.
    const limits =
      timeoutMs < SCAN_TIMEOUT_MS
        ? `SET LOCAL idle_in_transaction_session_timeout = ${timeoutMs}`
        : timeLimits(timeoutMs);
    return `${BEGIN} ${limits}`;
  }

  purge(options: Purge): Promise<void> {
    return this.#statistics.run(options);
  }

  async #analyse(table: string, mayWait: boolean): Promise<void> {
    const names = this.address.schema ? [this.address.schema, table] : [table];
    const path = names.map((name) => this.#driver.escape(name)).join('.');
    const transaction = await this.#begin(BEGIN_ANALYSIS, SCAN_TIMEOUT_MS);
    await renewStatistics(transaction, path, mayWait).catch(async (error: unknown) => {
      await transaction.rollback();
      throw error;
    });
    await transaction.commit();
  }

  async #begin(sql: string, timeoutMs: number, steps?: readonly Step[]): Promise<Transaction> {
    const connection = await this.#pool.acquire();
    return transactionOn(
      {
        send: (text, values) => connection.send({ text, values, timeoutMs, steps }),
        release: (isInDoubt) => this.#pool.release(connection, !isInDoubt),
      },
      sql,
    );
  }

  #alone(call: Call, beforeSending?: () => void): Promise<Result> {
    return this.#pool.use((connection) => {
      beforeSending?.();
      return connection.alone(call);
    });
  }
}
