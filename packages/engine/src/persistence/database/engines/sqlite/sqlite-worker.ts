import type Sqlite from 'better-sqlite3';
import type { MessagePort } from 'node:worker_threads';
import type { Result } from '../engine';

export interface WorkerSetup {
  readonly path: string;
  readonly options: Sqlite.Options;
  readonly pragmas: readonly string[];
}

export type Job =
  | { readonly kind: 'query'; readonly sql: string; readonly parameters: readonly unknown[] }
  /** A query whose caller knows its columns, and is spared their names. */
  | { readonly kind: 'lookup'; readonly sql: string; readonly parameters: readonly unknown[] }
  | {
      readonly kind: 'page';
      readonly sql: string;
      readonly parameters: readonly unknown[];
      readonly maxBytes: number;
    }
  | { readonly kind: 'commit'; readonly steps: readonly WorkerStep[] }
  | { readonly kind: 'close' };

interface WorkerStep {
  readonly sql: string;
  readonly rows: readonly (readonly unknown[])[];
  readonly required?: boolean;
}

export interface WorkerFault {
  readonly code?: string;
  readonly message?: string;
  /** The required step that found its row changed. */
  readonly step?: number;
}

export type Reply = { readonly result: Result } | { readonly fault: WorkerFault };

/**
 * All that a SQLite thread runs: one connection, which does each job in turn. The thread is started
 * from this function's source, which needs no file of its own however the host is built, so it
 * can use nothing but its arguments.
 */
export function serveJobs(port: MessagePort, load: () => typeof Sqlite): void {
  const nothing = { columns: [], rows: [], affected: 0 };
  const statements = new Map<string, Sqlite.Statement>();
  let Connection: typeof Sqlite | undefined;
  let setup: WorkerSetup;
  let opened: Sqlite.Database | undefined;

  function connection(): Sqlite.Database {
    if (opened) return opened;
    Connection ??= load();
    const fresh = new Connection(setup.path, setup.options);
    try {
      for (const pragma of setup.pragmas) fresh.pragma(pragma);
    } catch (error) {
      fresh.close();
      throw error;
    }
    return (opened = fresh);
  }

  function prepared(sql: string): Sqlite.Statement {
    const statement = statements.get(sql) ?? connection().prepare(sql);
    if (statements.size > 200) statements.clear();
    // Some pragmas act as they are prepared.
    if (!sql.startsWith('PRAGMA')) statements.set(sql, statement);
    return statement;
  }

  function lookup(sql: string, parameters: readonly unknown[]): Result {
    return { ...nothing, rows: prepared(sql).raw().all(parameters) as unknown[][] };
  }

  function page(sql: string, parameters: readonly unknown[], bytesLeft: number): Result {
    const rows: unknown[][] = [];
    for (const json of prepared(sql).pluck().iterate(parameters) as Iterable<string>) {
      if (bytesLeft <= 0) return { ...nothing, rows: [...rows, [null]] };
      rows.push([json]);
      bytesLeft -= Buffer.byteLength(json);
    }
    return { ...nothing, rows };
  }

  function query(sql: string, parameters: readonly unknown[]): Result {
    if (sql === 'ROLLBACK' && !opened?.inTransaction) return nothing;
    const statement = prepared(sql);
    if (statement.reader) {
      return { ...lookup(sql, parameters), columns: statement.columns().map(({ name }) => name) };
    }
    const { changes, lastInsertRowid } = statement.run(parameters);
    return { columns: [], rows: [], affected: changes, insertedId: Number(lastInsertRowid) };
  }

  function commit(steps: readonly WorkerStep[]): Reply {
    try {
      prepared('BEGIN IMMEDIATE').run();
      for (const [step, { sql, rows, required }] of steps.entries()) {
        const statement = prepared(sql);
        for (const row of rows) {
          if (statement.run(row).changes !== 1 && required) return { fault: { step } };
        }
      }
      prepared('COMMIT').run();
      return { result: nothing };
    } finally {
      query('ROLLBACK', []);
    }
  }

  function reply(job: Job): Reply {
    try {
      if (job.kind === 'query') return { result: query(job.sql, job.parameters) };
      if (job.kind === 'lookup') return { result: lookup(job.sql, job.parameters) };
      if (job.kind === 'page') return { result: page(job.sql, job.parameters, job.maxBytes) };
      if (job.kind === 'commit') return commit(job.steps);
      opened?.close();
      opened = undefined;
      statements.clear();
      return { result: nothing };
    } catch (error) {
      const { code, message } = error as WorkerFault;
      return { fault: { code, message } };
    }
  }

  port.on('message', (message: Job | WorkerSetup) => {
    if ('path' in message) setup = message;
    else port.postMessage(reply(message));
  });
}
