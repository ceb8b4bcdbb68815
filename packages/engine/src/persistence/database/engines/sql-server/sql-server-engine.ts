import type { config, ConnectionPool } from 'mssql';
import type { DataSource, DataSourceOptions, Driver } from 'typeorm';
import type { SqlServerDriver } from 'typeorm/driver/sqlserver/SqlServerDriver';
import { OperatorError, StoreUnavailable } from '../../../../kernel/errors';
import { requireInternals } from '../../../config/peers';
import type { SqlServerAddress } from '../../../config/store-address';
import { inOrder, type Statement, type Step } from '../../batching/steps';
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
import { type Call, checkDriver, SqlServerConnection } from './sql-server-connection';
import { sqlServerDialect, sqlServerTransaction } from './sql-server-dialect';
import { explainFailedConnect, poolConfig } from './sql-server-login';

const BEGIN = 'SET XACT_ABORT ON; SET NOCOUNT OFF; BEGIN TRANSACTION;';
const BEGIN_MIGRATION = `SET LOCK_TIMEOUT ${MIGRATION_LOCK_MS}; ${BEGIN}`;
const TRY_MIGRATION_LOCK = `DECLARE @result int;
  EXEC @result = sp_getapplock @Resource = 'ordertrail_migrations', @LockMode = 'Exclusive',
    @LockOwner = 'Transaction', @LockTimeout = 0;
  SELECT CASE WHEN @result >= 0 THEN 1 ELSE 0 END`;
const COMPATIBILITY_LEVEL = 'SELECT compatibility_level FROM sys.databases WHERE name = DB_NAME()';
const ROLLBACK = 'IF @@TRANCOUNT > 0 ROLLBACK TRANSACTION';

interface TransactionText {
  readonly statements: readonly Statement[];
  readonly sql: string;
}

export class SqlServerEngine implements Engine {
  readonly dialect = sqlServerDialect;
  readonly dataSourceOptions: DataSourceOptions;
  readonly #config: config;
  readonly #statistics = new StatisticsRefresh((table) => this.#updateStatistics(table));
  #driver!: SqlServerDriver;
  readonly #pool: Pool<SqlServerConnection>;
  onServerChange?: () => void;
  readonly #texts: TransactionText[] = [];

  constructor(
    private readonly address: SqlServerAddress,
    private readonly options: EngineOptions,
  ) {
    checkDriver();
    this.#pool = new Pool(
      (hasOthers) => this.#logIn(hasOthers),
      options,
      () => this.onServerChange?.(),
    );
    this.#config = poolConfig(address, options);
    this.dataSourceOptions = { type: 'mssql', schema: address.schema, extra: this.#config };
  }

  driverFor(dataSource: DataSource): Driver {
    return (this.#driver = dataSource.driver as SqlServerDriver);
  }

  async connect(initialize: () => Promise<unknown>): Promise<void> {
    this.#pool.open();
    try {
      await withTimeout(2 * this.options.timeoutMs, initialize());
    } catch (error) {
      throw await explainFailedConnect(error, this.#config);
    }
    requireInternals("TypeORM's driver", this.#driver, ['master']);
    await this.#requireOpenJson().catch(async (error: unknown) => {
      await this.#driver.dataSource.destroy();
      throw error;
    });
  }

  disconnect(): void {
    this.#pool.close();
  }

  query(sql: string, parameters: readonly unknown[], options: QueryOptions = {}): Promise<Result> {
    const timeoutMs = options.isScan ? SCAN_TIMEOUT_MS : this.options.timeoutMs;
    return this.#alone({ sql, parameters, timeoutMs, isBatch: options.isBatch });
  }

  async commit(steps: readonly Step[], beforeSending?: () => void): Promise<void> {
    const rowsOf = new Map(steps.map(({ statement, rows }) => [statement, rows]));
    const { statements, sql } = this.#textFor([...rowsOf.keys()]);
    const parameters = statements.flatMap((statement) => {
      const rows = rowsOf.get(statement) ?? [];
      return [sqlServerDialect.parameter(statement.fields, rows), rows.length];
    });
    const { timeoutMs } = this.options;
    await this.#alone({ sql, parameters, statements, timeoutMs, isBatch: true }, beforeSending);
  }

  async begin(purpose: 'write' | 'migration'): Promise<Transaction> {
    const connection = await this.#pool.acquire();
    const isMigration = purpose === 'migration';
    const timeoutMs = isMigration ? NO_TIMEOUT : this.options.timeoutMs;
    // A migration's lock time-out belongs to the session, so it is reset or the session is ended.
    // Babelfish needs a new session for each attempt anyway: it crashes if one is refused five locks.
    let isReusable = !isMigration;
    const transaction = await transactionOn(
      {
        send: (given, parameters) => {
          const resets = isMigration && given === 'COMMIT';
          isReusable ||= resets;
          const sql = resets ? 'SET LOCK_TIMEOUT -1; COMMIT' : given;
          return connection.send({ sql, parameters, timeoutMs, isBare: !parameters });
        },
        release: (isInDoubt) =>
          this.#pool.release(connection, isReusable && !isInDoubt && connection.isSound),
      },
      isMigration ? BEGIN_MIGRATION : BEGIN,
      ROLLBACK,
    );
    return isMigration ? asOnlyMigration(transaction, TRY_MIGRATION_LOCK) : transaction;
  }

  purge(options: Purge): Promise<void> {
    return this.#statistics.run(options);
  }

  /** Babelfish does not know the statement, and lists no statistics. */
  async #updateStatistics(table: string): Promise<void> {
    const names = this.address.schema ? [this.address.schema, table] : [table];
    const path = names.map((name) => this.#driver.escape(name)).join('.');
    const listed = 'SELECT TOP 1 1 FROM sys.stats WHERE object_id = OBJECT_ID(@0)';
    if ((await this.query(listed, [path])).rows.length === 0) return;
    await this.query(`SET LOCK_TIMEOUT 1000; UPDATE STATISTICS ${path}`, [], { isScan: true });
  }

  /** A session can take longer over its first long text than over its login. No caller waits for that. */
  async #logIn(warmsUp: boolean): Promise<SqlServerConnection> {
    const { timeoutMs } = this.options;
    const pool = this.#driver.master as ConnectionPool | undefined;
    const connection = await SqlServerConnection.open(pool, timeoutMs);
    const text = this.#texts.at(-1);
    if (!warmsUp || !text) return connection;
    const parameters = text.statements.flatMap(() => ['[]', 0]);
    await connection.prepare({ sql: text.sql, parameters, timeoutMs }).catch((error: unknown) => {
      connection.close();
      throw error;
    });
    return connection;
  }

  /** It is tried first, as Babelfish has it at a level at which SQL Server does not. */
  async #requireOpenJson(): Promise<void> {
    try {
      await this.query("SELECT COUNT(*) FROM OPENJSON('[]')", []);
    } catch (error) {
      if (error instanceof StoreUnavailable) throw error;
      const { rows } = await this.query(COMPATIBILITY_LEVEL, []);
      const level = Number(rows[0]?.[0]);
      if (!(level < 130)) throw error;
      throw new OperatorError(
        `The SQL Server database "${this.#config.database}" has compatibility level ${level}, and ` +
          'Ordertrail needs 130 (SQL Server 2016) or later. Nothing was changed. Run ALTER DATABASE ' +
          'CURRENT SET COMPATIBILITY_LEVEL = 130 in it.',
      );
    }
  }

  /** The shortest that will do. Each new one includes the last, so that soon none is added. */
  #textFor(needed: readonly Statement[]): TransactionText {
    let text = this.#texts.find(({ statements }) => needed.every((s) => statements.includes(s)));
    if (!text) {
      const all = new Set([...(this.#texts.at(-1)?.statements ?? []), ...needed]);
      const statements = [...all].sort(inOrder);
      this.#texts.push((text = { statements, sql: sqlServerTransaction(statements) }));
    }
    return text;
  }

  #alone(call: Call, beforeSending?: () => void): Promise<Result> {
    return this.#pool.use((connection) => {
      beforeSending?.();
      return connection.send(call);
    });
  }
}
