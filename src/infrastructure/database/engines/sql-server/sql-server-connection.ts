import type { ConnectionPool } from 'mssql';
import { type Connection, Request, TYPES } from 'tedious';
import { MssqlParameter } from 'typeorm';
import { StoreUnavailable } from '../../../../application/store-errors';
import type { Statement } from '../../batching/steps';
import { unlessSilent } from '../../timing';
import type { Result } from '../engine';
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
  /** Its text parameters are JSON. */
  readonly isBatch?: boolean;
  /** Sent bare, as a request with parameters may not begin or end its caller's transaction. */
  readonly isBare?: boolean;
  readonly statements?: readonly Statement[];
}

/** A connection that is out of the pool. It goes back only if it is known to be idle. */
export class SqlServerConnection {
  #isInDoubt = false;

  private constructor(
    private readonly pool: Lender,
    private readonly connection: Connection,
  ) {}

  static async from(pool: ConnectionPool | undefined): Promise<SqlServerConnection> {
    if (!pool) throw new StoreUnavailable('The connection pool is closed.');
    const lender = pool as unknown as Lender;
    try {
      return new SqlServerConnection(lender, await lender.acquire(pool));
    } catch (error) {
      // The login worked at the start, so whatever refuses it now may pass.
      throw new StoreUnavailable(`SQL Server: ${firstCause(error).message}`);
    }
  }

  async send(call: Call): Promise<Result> {
    if (this.#isInDoubt) throw new StoreUnavailable('SQL Server: the connection was lost');
    try {
      return await unlessSilent(call.timeoutMs, this.#request(call));
    } catch (error) {
      const fault = translate(error, call.statements);
      this.#isInDoubt = fault instanceof StoreUnavailable;
      throw fault;
    }
  }

  /** Closing it has the server roll back, which a cancelled request does not. The pool drops it. */
  release(isInDoubt = this.#isInDoubt): void {
    if (isInDoubt || this.connection.inTransaction) this.connection.close();
    this.pool.release(this.connection);
  }

  #request({ sql, parameters = [], isBatch, isBare }: Call): Promise<Result> {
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
      if (isBare) this.connection.execSqlBatch(request);
      else this.connection.execSql(request);
    });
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
