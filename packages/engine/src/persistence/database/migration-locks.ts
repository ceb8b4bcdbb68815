import { setTimeout as sleep } from 'node:timers/promises';
import type { QueryRunner } from 'typeorm';
import { StoreUnavailable } from '../../kernel/errors';
import { LockContention } from './errors';
import { pathOf, quotedPathOf, SqlMigration } from './migrations/ddl';

// On a database server, a statement that waits for a table's lock makes every later query on that
// table wait behind it. So a migration does its waiting here, where it has asked for no lock yet.

/** A transaction that is still open after this long is not a request, and may go on for hours. */
const LONG_MS = 1000;
const LOOK_MS = 100;

/** One transaction's lock on one table. */
interface Lock {
  readonly holder: string;
  readonly session: number | null;
  readonly program: string | null;
  readonly login: string | null;
  readonly name: string;
  readonly writes: boolean | number;
}

type Locks = (runner: QueryRunner, tables: readonly string[]) => Promise<Lock[]>;

/** Any role may see these columns. Autovacuum, which has no login, gives way by itself. */
const postgresLocks: Locks = (runner, tables) =>
  runner.query(
    `SELECT l.virtualtransaction AS holder, l.pid AS session, a.application_name AS program,
       a.usename AS login, c.relname AS name, l.mode <> 'AccessShareLock' AS writes
     FROM pg_locks l JOIN pg_class c ON c.oid = l.relation
       LEFT JOIN pg_stat_activity a ON a.pid = l.pid
     WHERE l.granted AND l.mode <> 'SIReadLock' AND (l.pid IS NULL OR a.usename IS NOT NULL)
       AND l.database = (SELECT oid FROM pg_database WHERE datname = current_database())
       AND l.relation IN (SELECT to_regclass(unnest($1::text[])))`,
    [tables.map((table) => quotedPathOf(runner, table))],
  ) as Promise<Lock[]>;

/** This takes the right VIEW SERVER STATE. Without it, only the lock time-out finds a long reader. */
const sqlServerLocks: Locks = (runner, tables) =>
  (
    runner.query(
      `SELECT CONCAT(l.request_session_id, '/', l.request_owner_id) AS holder,
         l.request_session_id AS session, s.program_name AS program, s.login_name AS login,
         t.name, CASE WHEN l.request_mode IN ('Sch-S', 'IS') THEN 0 ELSE 1 END AS writes
       FROM sys.dm_tran_locks l
         JOIN sys.tables t WITH (NOLOCK) ON t.object_id = l.resource_associated_entity_id
         LEFT JOIN sys.dm_exec_sessions s ON s.session_id = l.request_session_id
       WHERE l.resource_type = 'OBJECT' AND l.resource_database_id = DB_ID()
         AND l.request_status = 'GRANT'
         AND t.object_id IN (${tables.map((_, n) => `OBJECT_ID(@${n})`).join(', ')})`,
      tables.map((table) => quotedPathOf(runner, table)),
    ) as Promise<Lock[]>
  ).catch((error: unknown) => {
    if (error instanceof StoreUnavailable) throw error;
    return [];
  });

/** SQLite has no entry, as its readers hold up no migration. */
const LOCKS: Partial<Record<string, Locks>> = { postgres: postgresLocks, mssql: sqlServerLocks };

/**
 * Watches the transactions that are in the way of these migrations right now, until they have
 * ended. Fails with `LockContention`, and names them, if any turns out to be a long one.
 */
export async function outlastLockHolders(
  runner: QueryRunner,
  due: readonly object[],
): Promise<void> {
  const locksOn = LOCKS[runner.dataSource.options.type];
  if (!locksOn) return;
  const own = runner.dataSource.entityMetadatas.map(({ tableName }) => tableName);
  // There is no telling what a migration of another kind will alter.
  const altered = due.flatMap((migration) =>
    migration instanceof SqlMigration ? migration.alteredTables(runner) : own,
  );
  const look = async (): Promise<Lock[]> =>
    (await locksOn(runner, [...new Set([...own, ...altered])])).filter(
      ({ name, writes }) => writes || altered.includes(name),
    );

  const giveUpAt = performance.now() + LONG_MS;
  let locks = await look();
  while (locks.length > 0) {
    if (performance.now() > giveUpAt) throw new LockContention(describe(locks));
    await sleep(LOOK_MS);
    const watched = new Set(locks.map(({ holder }) => holder));
    locks = (await look()).filter(({ holder }) => watched.has(holder));
  }
}

/**
 * On PostgreSQL, takes the locks before any work is done. A backup that starts a moment later then
 * waits for the migration, and cannot make it start over halfway.
 */
export async function lockAlteredTables(
  runner: QueryRunner,
  due: readonly object[],
): Promise<void> {
  if (runner.dataSource.options.type !== 'postgres') return;
  const altered = due.flatMap((m) => (m instanceof SqlMigration ? m.alteredTables(runner) : []));
  const tables: string[] = [];
  for (const table of new Set(altered))
    if (await runner.hasTable(pathOf(runner, table))) tables.push(quotedPathOf(runner, table));
  if (tables.length === 0) return;
  // No request waits behind the first lock. It is the one that makes autovacuum give way.
  for (const mode of ['SHARE UPDATE EXCLUSIVE', 'ACCESS EXCLUSIVE'])
    await runner.query(`LOCK TABLE ${tables.join(', ')} IN ${mode} MODE`);
}

/** A session's query is left out, as it may hold a customer's address. */
function describe(locks: readonly Lock[]): string {
  const holders = new Map(locks.map((lock) => [lock.holder, lock]));
  return Array.from(holders.values(), ({ session, program, login, name }) => {
    const who = session
      ? `${program || 'a program'} (session ${session}, user ${login})`
      : 'a prepared transaction';
    return `${who} is using the table ${name}`;
  }).join('; ');
}
