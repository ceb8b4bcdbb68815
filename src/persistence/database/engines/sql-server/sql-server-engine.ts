import type { config, ConnectionPool } from 'mssql';
import type { DataSource, DataSourceOptions, Driver } from 'typeorm';
import type { SqlServerDriver } from 'typeorm/driver/sqlserver/SqlServerDriver';
import type { SqlServerAddress } from '../../../config/store-address';
import { inOrder, type Statement, type Step } from '../../batching/steps';
import { NO_TIMEOUT, withTimeout } from '../../timing';
import {
  type Engine,
  type EngineOptions,
  type QueryOptions,
  type Result,
  SCAN_TIMEOUT_MS,
  type Transaction,
} from '../engine';
import { transactionOn } from '../transaction';
import { type Call, SqlServerConnection } from './sql-server-connection';
import { sqlServerDialect, sqlServerTransaction } from './sql-server-dialect';
import { explainFailedConnect, poolConfig } from './sql-server-login';

const BEGIN = 'SET XACT_ABORT ON; SET NOCOUNT OFF; BEGIN TRANSACTION;';
const BEGIN_MIGRATION = `${BEGIN}
  DECLARE @result int;
  EXEC @result = sp_getapplock @Resource = 'ordertrail_migrations', @LockMode = 'Exclusive',
    @LockOwner = 'Transaction', @LockTimeout = -1;
  IF @result < 0 THROW 50000, 'The migration lock was not granted.', 1;`;
const ROLLBACK = 'IF @@TRANCOUNT > 0 ROLLBACK TRANSACTION';

interface TransactionText {
  readonly statements: readonly Statement[];
  readonly sql: string;
}

export class SqlServerEngine implements Engine {
  readonly dialect = sqlServerDialect;
  readonly dataSourceOptions: DataSourceOptions;
  readonly #config: config;
  #driver!: SqlServerDriver;
  readonly #texts: TransactionText[] = [];

  constructor(
    address: SqlServerAddress,
    private readonly options: EngineOptions,
  ) {
    this.#config = poolConfig(address, options);
    this.dataSourceOptions = { type: 'mssql', schema: address.schema, extra: this.#config };
  }

  driverFor(dataSource: DataSource): Driver {
    return (this.#driver = dataSource.driver as SqlServerDriver);
  }

  async connect(initialize: () => Promise<unknown>): Promise<void> {
    try {
      await withTimeout(2 * this.options.timeoutMs, initialize());
    } catch (error) {
      throw await explainFailedConnect(error, this.#config);
    }
  }

  query(sql: string, parameters: readonly unknown[], options: QueryOptions = {}): Promise<Result> {
    const timeoutMs = options.isScan ? SCAN_TIMEOUT_MS : this.options.timeoutMs;
    return this.#alone({ sql, parameters, timeoutMs, isBatch: options.isBatch });
  }

  async commit(steps: readonly Step[]): Promise<void> {
    const rowsOf = new Map(steps.map(({ statement, rows }) => [statement, rows]));
    const { statements, sql } = this.#textFor([...rowsOf.keys()]);
    const parameters = statements.flatMap((statement) => {
      const rows = rowsOf.get(statement) ?? [];
      return [sqlServerDialect.parameter(statement.fields, rows), rows.length];
    });
    const { timeoutMs } = this.options;
    await this.#alone({ sql, parameters, statements, timeoutMs, isBatch: true });
  }

  async begin(purpose: 'write' | 'migration'): Promise<Transaction> {
    const connection = await this.#connection();
    const timeoutMs = purpose === 'migration' ? NO_TIMEOUT : this.options.timeoutMs;
    return transactionOn(
      {
        send: (sql, parameters) =>
          connection.send({ sql, parameters, timeoutMs, isBare: !parameters }),
        release: (isInDoubt) => connection.release(isInDoubt),
      },
      purpose === 'migration' ? BEGIN_MIGRATION : BEGIN,
      ROLLBACK,
    );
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

  async #alone(call: Call): Promise<Result> {
    const connection = await this.#connection();
    return connection.send(call).finally(() => connection.release());
  }

  #connection(): Promise<SqlServerConnection> {
    return SqlServerConnection.from(this.#driver.master as ConnectionPool | undefined);
  }
}
