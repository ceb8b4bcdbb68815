import { setTimeout as sleep } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import {
  type DataSource,
  type Migration,
  MigrationExecutor,
  type MigrationInterface,
  type QueryRunner,
} from 'typeorm';
import { OperatorError, StoreUnavailable } from '../../kernel/errors';
import { command } from '../config/vocabulary';
import { CannotWrite, LockContention, NameClash, NewerSchema, OtherSchema } from './errors';
import { lockAlteredTables, outlastLockHolders } from './migration-locks';
import { MigrationRoom } from './migration-room';
import { CreateCoordination1797700000002 } from './migrations/1797700000002-create-coordination';
import { pathOf, quotedPathOf, schemaOf, SqlMigration } from './migrations/ddl';

export interface Opening {
  /** Whether opening brings the schema up to date, or only checks it. */
  readonly migrate: boolean;
  /** Whether it may also make the schema, and a SQLite file, where there is none. */
  readonly create: boolean;
  /** Is told what a migration is waiting for. Without it, Nest's logger is. */
  readonly warn?: (message: string) => void;
}

/** What a migration needs of its data source, beyond TypeORM's own. */
export interface MigratedSource extends DataSource {
  /** If this database serves as an event store alone: the main one, whose migrations it may have had. */
  readonly whole?: DataSource;
  createRunnerFor(purpose: 'migration'): QueryRunner;
}

const LEAST_PAUSE_MS = 250;
const MOST_PAUSE_MS = 60_000;
const PAUSE_PER_ATTEMPT = 3;
const FIRST_WARNING_MS = 1000;
const WARN_EVERY_MS = 30_000;

/**
 * Waits for as long as a backup, another long transaction or another process's migration is in the
 * way, or until `closing`. Of instances that start together, the later ones find nothing left to do.
 */
export async function migrate(
  dataSource: MigratedSource,
  opening: Opening,
  closing?: AbortSignal,
): Promise<Migration[]> {
  const { warn = (message): void => new Logger('Persistence').warn(message) } = opening;
  const runner = dataSource.createRunnerFor('migration');
  const room = dataSource.options.type === 'better-sqlite3' ? new MigrationRoom(runner) : undefined;
  let warnAt = performance.now() + FIRST_WARNING_MS;
  try {
    while (!closing?.aborted) {
      let lockedAt: number | undefined;
      try {
        const { due, isNew } = await plan(runner, opening);
        if (due.length === 0) return [];
        if (!isNew) await outlastLockHolders(runner, due);
        if (!isNew) await room?.estimate(due);
        return await runPending(runner, isNew ? undefined : room, () => {
          lockedAt = performance.now();
        });
      } catch (error) {
        // A start would take it for an outage, and fill the disk again and again.
        if (room && error instanceof CannotWrite)
          throw new OperatorError(
            `The database was not migrated, and is as it was. ${error.message}`,
          );
        if (!(error instanceof LockContention)) throw error;
        if (performance.now() >= warnAt) {
          warnAt = performance.now() + WARN_EVERY_MS;
          const cause =
            lockedAt === undefined
              ? error.message
              : `another session is using a table that it has to change (${error.message})`;
          warn(`The migration is waiting, and will go on by itself: ${cause}.`);
        }
      } finally {
        if (lockedAt !== undefined) await room?.giveBack();
      }
      // An attempt that got as far as taking locks has held others up, so it is repeated seldom.
      const pause = PAUSE_PER_ATTEMPT * (performance.now() - (lockedAt ?? Infinity));
      const ms = Math.min(MOST_PAUSE_MS, Math.max(LEAST_PAUSE_MS, pause));
      await sleep(ms, undefined, { signal: closing }).catch(() => undefined);
    }
    throw new StoreUnavailable('The database is closed.');
  } finally {
    await runner.release();
  }
}

async function plan(
  runner: QueryRunner,
  opening: Opening,
): Promise<{ due: object[]; isNew: boolean }> {
  // On SQL Server a plain read would wait for another process's migration, and time out.
  const applied = await (opening.migrate && runner.dataSource.options.type === 'mssql'
    ? runner.manager.transaction(() => appliedMigrations(runner))
    : appliedMigrations(runner));
  const [due, isNew] = [pending(runner, applied), applied.length === 0];
  if (due.length > 0 && !opening.migrate)
    throw new OperatorError(`The schema is missing or out of date. Run ${command('migrate')}.`);
  if (due.length > 0 && !opening.create && isNew)
    throw new OperatorError('That database holds nothing of Ordertrail. Check its URL and schema.');
  return { due, isNew };
}

/** For a database that is open. Fails if a newer release has migrated it since, or it has gone back. */
export async function refuseNewerSchema(dataSource: MigratedSource): Promise<void> {
  const runner = dataSource.createQueryRunner();
  const applied = await recordedMigrations(runner).finally(() => runner.release());
  if (pending(runner, applied).length > 0)
    throw new OtherSchema('The database has gone back to before a migration. Start again.');
}

/**
 * Whoever uses the schema as it is can commit no more, as its row among the instances is gone. A
 * join that is under way fails on the setup's revision, and then finds the schema too new.
 */
export async function evictInstances(runner: QueryRunner): Promise<void> {
  const quoted = (table: string): string => quotedPathOf(runner, table);
  // In a schema that has yet to get this column, the migration that brings it fails the join.
  if (await runner.hasColumn(pathOf(runner, 'setup'), 'setup_revision'))
    await runner.query(`UPDATE ${quoted('setup')} SET setup_revision = setup_revision + 1`);
  // Writers that queue for a row outlast their lock time-out, and would win the deadlock.
  if (runner.dataSource.options.type === 'postgres')
    await runner.query(`LOCK TABLE ${quoted('instances')} IN EXCLUSIVE MODE`);
  await runner.query(`DELETE FROM ${quoted('instances')}`);
  await runner.query(`UPDATE ${quoted('leases')} SET holder = 'nobody'`);
}

/** One transaction, which is also the lock, holds them all. If one fails, nobody is evicted. */
async function runPending(
  runner: QueryRunner,
  room: MigrationRoom | undefined,
  onLocked: () => void,
): Promise<Migration[]> {
  const executor = new MigrationExecutor(runner.dataSource, runner);
  executor.transaction = 'none';
  const run = async (): Promise<Migration[]> => {
    onLocked();
    const applied = await appliedMigrations(runner);
    const due = pending(runner, applied);
    if (due.length === 0) return [];
    await room?.require(due);
    await refuseClashes(runner, due);
    await createSchema(runner);
    if (applied.length > 0) await lockAlteredTables(runner, due);
    // First, so that no write slips in behind a migration that moves data. A database that is new,
    // or is an event store alone, has no instances.
    if (applied.includes(CreateCoordination1797700000002.name)) await evictInstances(runner);
    const ran = await executor.executePendingMigrations();
    // A migration may have taken more than it said, and its new pages have yet to reach the file.
    await room?.require([]);
    return ran;
  };
  await runner.beforeMigration();
  return runner.manager.transaction(run).finally(() => runner.afterMigration());
}

async function appliedMigrations(runner: QueryRunner): Promise<string[]> {
  const table = pathOf(runner, runner.dataSource.options.migrationsTableName!);
  return (await runner.hasTable(table)) ? recordedMigrations(runner) : [];
}

async function recordedMigrations(runner: QueryRunner): Promise<string[]> {
  const table = pathOf(runner, runner.dataSource.options.migrationsTableName!);
  const query = runner.manager.createQueryBuilder().select('m.name', 'name').from(table, 'm');
  return (await query.getRawMany<{ name: string }>()).map(({ name }) => name);
}

export function migrationName(migration: MigrationInterface): string {
  return migration.name ?? migration.constructor.name;
}

function pending({ dataSource }: QueryRunner, applied: readonly string[]): object[] {
  const { migrations, whole } = dataSource as MigratedSource;
  const known = [...migrations, ...(whole?.migrations ?? [])].map(migrationName);
  const unknown = applied.find((name) => !known.includes(name));
  if (unknown) throw new NewerSchema(unknown);
  return migrations.filter((migration) => !applied.includes(migrationName(migration)));
}

/** Any other clash is met by the statement itself, and is rolled back. */
async function refuseClashes(runner: QueryRunner, migrations: readonly object[]): Promise<void> {
  const taken: string[] = [];
  for (const migration of migrations) {
    for (const table of migration instanceof SqlMigration ? migration.newTables(runner) : []) {
      if (await runner.hasTable(pathOf(runner, table))) taken.push(`table "${table}"`);
    }
  }
  if (taken.length > 0) {
    throw new NameClash(taken.join(', '), runner.dataSource.options.type !== 'better-sqlite3');
  }
}

async function createSchema(runner: QueryRunner): Promise<void> {
  const schema = schemaOf(runner);
  if (schema && !(await runner.hasSchema(schema))) {
    await runner.query(`CREATE SCHEMA ${runner.dataSource.driver.escape(schema)}`);
  }
}
