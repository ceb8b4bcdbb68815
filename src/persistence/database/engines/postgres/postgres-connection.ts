import { createHash } from 'node:crypto';
import type { Client, Pool, PoolClient, QueryArrayConfig, QueryArrayResult } from 'pg';
import { StoreUnavailable } from '../../../../kernel';
import type { Step } from '../../batching/steps';
import { withTimeout } from '../../timing';
import type { Result } from '../engine';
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

const isDirect = new WeakMap<PoolClient, boolean>();
const statementNames = new Map<string, string>();

export interface Call {
  readonly text: string;
  readonly values?: readonly unknown[];
  readonly timeoutMs: number;
  /** The text is one of a fixed few, and worth preparing once. */
  readonly isBatch?: boolean;
  readonly steps?: readonly Step[];
}

/**
 * A connection that is out of the pool. A direct one is a session of our own, which keeps its
 * settings and prepared statements. Behind a pooler such as PgBouncer the session changes hands with
 * each transaction, so nothing is left in it.
 */
export class PostgresConnection {
  #isInDoubt = false;

  private constructor(private readonly client: PoolClient) {}

  static async from(pool: Pool | undefined): Promise<PostgresConnection> {
    if (!pool) throw new StoreUnavailable('The connection pool is closed.');
    try {
      return new PostgresConnection(await pool.connect());
    } catch (error) {
      throw translate(error);
    }
  }

  /** Runs a statement as a transaction of its own, in one round trip. */
  alone(call: Call): Promise<Result> {
    return this.#guard(call, async () => {
      if (isDirect.get(this.client) ?? (await this.#meet())) {
        return this.client.query(configOf(call, call.isBatch ? nameOf(call.text) : undefined));
      }
      // They leave as one packet, so a process that is paused cannot be holding a lock.
      this.#socket.cork();
      const begin = this.client.query(BEGIN);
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
    return this.#guard(call, async () => {
      if (!isDirect.has(this.client)) await this.#meet();
      return this.client.query(configOf(call));
    });
  }

  /** One that went silent, or may be within a transaction, must not serve another caller. */
  release(isInDoubt = this.#isInDoubt): void {
    if (isInDoubt) this.#socket.destroy();
    this.client.release(isInDoubt);
  }

  get #socket(): Client['connection']['stream'] {
    return (this.client as unknown as Client).connection.stream;
  }

  async #guard({ timeoutMs, steps }: Call, work: () => Promise<QueryArrayResult>): Promise<Result> {
    if (this.#isInDoubt) throw new StoreUnavailable('PostgreSQL: the connection was lost');
    try {
      const { fields = [], rows = [], rowCount } = await withTimeout(timeoutMs, work());
      return { columns: fields.map(({ name }) => name), rows, affected: rowCount ?? 0 };
    } catch (error) {
      const fault = translate(error, steps);
      this.#isInDoubt = fault instanceof StoreUnavailable;
      throw fault;
    }
  }

  /** A pooler greets its clients with a process id of its own making. */
  async #meet(): Promise<boolean> {
    // The query in flight reports a broken connection; unheard, the event would end the process.
    this.client.on('error', () => undefined);
    const { rows } = await this.client.query<{ pid: number }>('SELECT pg_backend_pid() AS pid');
    const direct = rows[0]?.pid === (this.client as { processID?: number }).processID;
    if (direct) await this.client.query(SESSION_SETTINGS);
    isDirect.set(this.client, direct);
    return direct;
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
