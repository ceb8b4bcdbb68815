import { createHash } from 'node:crypto';
import type { Client, Pool, PoolClient, QueryArrayConfig, QueryArrayResult } from 'pg';
import { StoreUnavailable } from '../../../../kernel/errors';
import type { Step } from '../../batching/steps';
import { SERVER_CHANGED } from '../../errors';
import { withTimeout } from '../../timing';
import type { Result } from '../engine';
import type { Pooled } from '../pool';
import { translate } from './postgres-errors';

// Every statement finds rows by index. Left alone, the planner would choose scans from statistics
// that were taken while the tables were small. A short lock time-out frees a group from one row.
const SETTINGS = [
  'enable_seqscan = off',
  'enable_bitmapscan = off',
  'enable_hashjoin = off',
  'enable_mergejoin = off',
  'jit = off',
  "lock_timeout = '1s'",
];

const SESSION_SETTINGS = [...SETTINGS, "default_transaction_isolation = 'read committed'"]
  .map((setting) => `SET ${setting};`)
  .join(' ');

export const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED;
  ${SETTINGS.map((setting) => `SET LOCAL ${setting};`).join(' ')}`;

/** Undoes them for a migration, which does read whole tables. */
export const DEFAULT_SETTINGS = SETTINGS.map(
  (s) => `SET LOCAL ${s.split(' ')[0]} TO DEFAULT;`,
).join(' ');

/**
 * Puts our own limit in place of the role's, for one transaction that is known to be long. Zero is
 * no limit. Only PostgreSQL 17 and later have `transaction_timeout`.
 */
export function timeLimits(ms: number): string {
  return `SET LOCAL statement_timeout = ${ms}; SET LOCAL idle_in_transaction_session_timeout = ${ms};
    SELECT set_config('transaction_timeout', '0', true)
    WHERE current_setting('transaction_timeout', true) IS NOT NULL`;
}

const STARTED_AT = 'extract(epoch FROM pg_postmaster_start_time())::text';
const GREETING = `SELECT pg_backend_pid() AS pid, ${STARTED_AT} AS "startedAt", oid AS database
  FROM pg_database WHERE datname = current_database()`;
const DIVISION_BY_ZERO = '22012';

const statementNames = new Map<string, string>();

export interface Call {
  readonly text: string;
  readonly values?: readonly unknown[];
  readonly timeoutMs: number;
  /** The text is one of a fixed few, and worth preparing once. */
  readonly isBatch?: boolean;
  /** It may take all of `timeoutMs`, whatever limits the role has. */
  readonly isLong?: boolean;
  readonly steps?: readonly Step[];
}

/**
 * A direct connection is a session of our own, which keeps its settings and prepared statements.
 * Behind a pooler such as PgBouncer the session changes hands with each transaction, so nothing is
 * left in it, and any transaction may be the first on another server.
 */
export class PostgresConnection implements Pooled {
  server = '';
  isSound = true;
  #isDirect = false;
  /** Behind a pooler, a statement that fails on any server but the one that was greeted. */
  #sameServer = '';

  private constructor(private readonly client: PoolClient) {
    client.on('error', () => (this.isSound = false));
  }

  static async open(pool: Pool | undefined, timeoutMs: number): Promise<PostgresConnection> {
    if (!pool) throw new StoreUnavailable('The connection pool is closed.');
    let connection: PostgresConnection | undefined;
    try {
      connection = new PostgresConnection(await pool.connect());
      await withTimeout(timeoutMs, connection.#greet());
      return connection;
    } catch (error) {
      connection?.close(true);
      throw translate(error);
    }
  }

  /** Runs a statement as a transaction of its own, in one round trip. */
  alone(call: Call): Promise<Result> {
    return this.#guard(call, async () => {
      if (this.#isDirect && !call.isLong)
        return this.client.query(configOf(call, call.isBatch ? nameOf(call.text) : undefined));
      // They leave as one packet, so a process that is paused cannot be holding a lock.
      this.#socket.cork();
      const begin = this.#begin(call.isLong ? `${BEGIN} ${timeLimits(call.timeoutMs)}` : BEGIN);
      const statement = this.client.query(configOf(call));
      const commit = this.client.query('COMMIT');
      this.#socket.uncork();
      await Promise.allSettled([begin, statement, commit]);
      await begin;
      await statement;
      await commit;
      return statement;
    });
  }

  /** Sends a statement as it is, for a caller that begins and ends the transaction. */
  send(call: Call): Promise<Result> {
    return this.#guard(call, () =>
      call.text.startsWith(BEGIN) ? this.#begin(call.text) : this.client.query(configOf(call)),
    );
  }

  /** One that has gone silent would never finish its goodbye. */
  close(isAbrupt = !this.isSound): void {
    if (isAbrupt) this.#socket.destroy();
    this.client.release(true);
  }

  get #socket(): Client['connection']['stream'] {
    return (this.client as unknown as Client).connection.stream;
  }

  #begin(text: string): Promise<QueryArrayResult> {
    return this.client
      .query({ text: `${text}; ${this.#sameServer}`, rowMode: 'array' })
      .catch((error: { code?: string }) => {
        if (error.code !== DIVISION_BY_ZERO) throw error as Error;
        throw new StoreUnavailable(SERVER_CHANGED);
      });
  }

  async #guard({ timeoutMs, steps }: Call, work: () => Promise<QueryArrayResult>): Promise<Result> {
    if (!this.isSound) throw new StoreUnavailable('PostgreSQL: the connection was lost');
    try {
      const { fields = [], rows = [], rowCount } = await withTimeout(timeoutMs, work());
      return { columns: fields.map(({ name }) => name), rows, affected: rowCount ?? 0 };
    } catch (error) {
      const fault = translate(error, steps);
      if (fault instanceof StoreUnavailable) this.isSound = false;
      throw fault;
    }
  }

  /** A pooler greets its clients with a process id of its own making. */
  async #greet(): Promise<void> {
    const { rows } = await this.client.query<Record<string, number | string>>(GREETING);
    const { pid, startedAt, database } = rows[0]!;
    this.server = `${startedAt}/${database}`;
    this.#isDirect = pid === (this.client as { processID?: number }).processID;
    if (this.#isDirect) await this.client.query(SESSION_SETTINGS);
    else {
      const greeted = this.client.escapeLiteral(String(startedAt));
      this.#sameServer = `SELECT 1 / (${STARTED_AT} = ${greeted})::int`;
    }
  }
}

function configOf({ text, values = [] }: Call, name?: string): QueryArrayConfig {
  return { name, text, values: values as unknown[], rowMode: 'array' };
}

/** From its text, so that in no process can the name stand for another statement. */
function nameOf(text: string): string {
  let name = statementNames.get(text);
  if (!name) {
    name = `ordertrail_${createHash('sha256').update(text).digest('hex').slice(0, 40)}`;
    statementNames.set(text, name);
  }
  return name;
}
