import { ConnectionPool } from 'mssql';
import { once } from 'node:events';
import { Connection, Request, TYPES } from 'tedious';
import { MssqlParameter } from 'typeorm';
import { OperatorError, StoreUnavailable } from '../../../../kernel/errors';
import { requireInternals } from '../../../config/peers';
import type { Statement } from '../../batching/steps';
import { withTimeout } from '../../timing';
import type { Result } from '../engine';
import type { Pooled } from '../pool';
import { firstCause, translate } from './sql-server-errors';

/** The pool has these, and its typings leave them out. */
interface Lender {
  acquire(borrower: object): Promise<Connection>;
  release(connection: Connection): void;
}

export interface Call {
  readonly sql: string;
  readonly parameters?: readonly unknown[];
  readonly timeoutMs: number;
  /** The text is one of a fixed few, and its text parameters are JSON. */
  readonly isBatch?: boolean;
  /** Sent bare, as a request with parameters may not begin or end its caller's transaction. */
  readonly isBare?: boolean;
  readonly statements?: readonly Statement[];
}

/** The server's name, its last start, and what a restore changes. Azure SQL Database has only the first. */
const SERVER = `CONCAT(@@SERVERNAME, '/',
  (SELECT CONVERT(varchar(30), create_date, 126) FROM sys.databases WHERE name = 'tempdb'))`;
const GREETING = `IF OBJECT_ID('sys.database_recovery_status') IS NULL SELECT ${SERVER}
  ELSE EXEC('SELECT ${SERVER.replaceAll("'", "''")},
    (SELECT recovery_fork_guid FROM sys.database_recovery_status WHERE database_id = DB_ID())')`;

/** A session's first long text can take seconds. Giving up on it would only begin that anew in another. */
const PREPARE_MS = 15_000;

export class SqlServerConnection implements Pooled {
  server = '';
  #isLost = false;
  /** Its prepared statements, by their text. */
  readonly #handles = new Map<string, number>();

  private constructor(
    private readonly pool: Lender,
    private readonly connection: Connection,
  ) {
    const lose = (): boolean => (this.#isLost = true);
    connection.on('error', lose).on('end', lose);
  }

  static async open(
    pool: ConnectionPool | undefined,
    timeoutMs: number,
  ): Promise<SqlServerConnection> {
    if (!pool) throw new StoreUnavailable('The connection pool is closed.');
    const lender = pool as unknown as Lender;
    let opened: SqlServerConnection | undefined;
    try {
      opened = new SqlServerConnection(lender, await lender.acquire(pool));
      const { rows } = await withTimeout(
        timeoutMs,
        opened.#request({ sql: GREETING, isBare: true }),
      );
      opened.server = rows.join();
      return opened;
    } catch (error) {
      opened?.close();
      // The login worked at the start, so whatever refuses it now may pass.
      throw new StoreUnavailable(`SQL Server: ${firstCause(error).message}`);
    }
  }

  get isSound(): boolean {
    return !this.#isLost && !this.connection.inTransaction;
  }

  async send(call: Call): Promise<Result> {
    if (this.#isLost) throw new StoreUnavailable('SQL Server: the connection was lost');
    try {
      const handle = call.isBatch ? await this.#handleFor(call) : undefined;
      return await withTimeout(call.timeoutMs, this.#request(call, handle));
    } catch (error) {
      const fault = translate(error, call.statements);
      this.#isLost ||= fault instanceof StoreUnavailable;
      throw fault;
    }
  }

  /** Readies a batch's text for `send`. */
  async prepare(call: Call): Promise<void> {
    await this.#handleFor(call).catch((error: unknown) => {
      throw translate(error);
    });
  }

  /** That has the server roll back, which a cancelled request does not. */
  close(): void {
    this.connection.close();
    this.pool.release(this.connection);
  }

  #request(
    { sql, parameters = [], isBatch, isBare }: Omit<Call, 'timeoutMs'>,
    handle?: number,
  ): Promise<Result> {
    return new Promise((resolve, reject) => {
      let columns: string[] = [];
      let rows: unknown[][] = [];
      const request = new Request(sql, (error, affected = 0) =>
        error ? reject(error) : resolve({ columns, rows, affected }),
      );
      request.on('columnMetadata', (metadata) => {
        columns = Object.values(metadata).map(({ colName }) => colName);
        rows = [];
      });
      request.on('row', (cells: { value: unknown }[]) =>
        rows.push(cells.map(({ value }) => value)),
      );
      parameters.forEach((parameter, n) => bind(request, String(n), parameter, isBatch));
      request.handle = handle;
      if (isBatch) this.connection.execute(request, { ...(parameters as object) });
      else if (isBare) this.connection.execSqlBatch(request);
      else this.connection.execSql(request);
    });
  }

  /** A batch's text is long, so it is sent and parsed once for each connection. */
  async #handleFor({ sql, parameters = [], timeoutMs }: Call): Promise<number> {
    if (!this.#handles.has(sql)) {
      const request = new Request(sql, () => undefined);
      parameters.forEach((parameter, n) => bind(request, String(n), parameter, true));
      const prepared = once(request, 'prepared');
      this.connection.prepare(request);
      await withTimeout(Math.max(timeoutMs, PREPARE_MS), prepared);
      this.#handles.set(sql, request.handle!);
    }
    return this.#handles.get(sql)!;
  }
}

/**
 * An nvarchar parameter would convert a varchar column row by row, and lose its index. The lengths
 * are fixed, so that one statement has one cached plan.
 */
function bind(request: Request, name: string, parameter: unknown, isJson = false): void {
  const given: unknown = parameter instanceof MssqlParameter ? parameter.value : parameter;
  const value = given instanceof Date ? given.toISOString() : (given ?? null);
  if (typeof value === 'boolean') return request.addParameter(name, TYPES.Bit, value);
  if (typeof value === 'number') {
    return request.addParameter(name, Number.isInteger(value) ? TYPES.BigInt : TYPES.Float, value);
  }
  const text = value as string | null;
  if (isJson || (text?.length ?? 0) > 4000) {
    return request.addParameter(name, TYPES.NVarChar, text, { length: Infinity });
  }
  const type = /^[ -~]*$/.test(text ?? '') ? TYPES.VarChar : TYPES.NVarChar;
  request.addParameter(name, type, text, { length: 4000 });
}

export function checkDriver(): void {
  // mssql takes tedious 20 too, which fails on Node 20, and whose connections are not ours to use.
  if (
    require.resolve('tedious', { paths: [require.resolve('mssql')] }) !== require.resolve('tedious')
  )
    throw new OperatorError(
      'mssql and the engine have different copies of tedious. Run: npm install tedious@19 && npm dedupe',
    );
  requireInternals("mssql's ConnectionPool", ConnectionPool.prototype, ['acquire', 'release']);
  requireInternals("tedious's Connection", new Connection({ server: 'none' }), ['inTransaction']);
  requireInternals("tedious's Request", new Request('', () => undefined), ['handle']);
}
