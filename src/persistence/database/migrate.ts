import {
  type Migration,
  type MigrationInterface,
  MigrationExecutor,
  type QueryRunner,
} from 'typeorm';
import { OperatorError } from '../../kernel';
import { NameClash, NewerSchema, OtherSchema } from './errors';
import { CreateCoordination1797700000002 } from './migrations/1797700000002-create-coordination';
import { schemaOf, SqlMigration } from './migrations/ddl';
import type { PortableDataSource } from './orm/portable-data-source';

export interface Opening {
  /** Whether opening brings the schema up to date, or only checks it. */
  readonly migrate: boolean;
  /** Whether it may also make the schema, and a SQLite file, where there is none. */
  readonly create: boolean;
}

/** Instances that start together take turns, and the later ones find nothing left to do. */
export async function migrate(
  dataSource: PortableDataSource,
  opening: Opening,
): Promise<Migration[]> {
  const runner = dataSource.createRunnerFor('migration');
  try {
    const applied = await appliedMigrations(runner);
    if (pending(runner, applied).length === 0) return [];
    if (!opening.migrate) {
      throw new OperatorError('The schema is missing or out of date. Run `ordertrail migrate`.');
    }
    if (!opening.create && applied.length === 0) {
      throw new OperatorError(
        'That database holds nothing of Ordertrail. Check its URL and schema.',
      );
    }
    await runner.beforeMigration();
    return await runPending(runner).finally(() => runner.afterMigration());
  } finally {
    await runner.release();
  }
}

/** For a database that is open. Fails if a newer release has migrated it since, or it has gone back. */
export async function refuseNewerSchema(dataSource: PortableDataSource): Promise<void> {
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
  const quoted = (table: string): string =>
    pathOf(runner, table)
      .split('.')
      .map((name) => runner.dataSource.driver.escape(name))
      .join('.');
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
function runPending(runner: QueryRunner): Promise<Migration[]> {
  const executor = new MigrationExecutor(runner.dataSource, runner);
  executor.transaction = 'none';
  return runner.manager.transaction(async () => {
    const applied = await appliedMigrations(runner);
    const due = pending(runner, applied);
    if (due.length === 0) return [];
    await refuseClashes(runner, due);
    await createSchema(runner);
    // First, so that no write slips in behind a migration that moves data. A database that is new,
    // or is an event store alone, has no instances.
    if (applied.includes(CreateCoordination1797700000002.name)) await evictInstances(runner);
    return executor.executePendingMigrations();
  });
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
  const { migrations, whole } = dataSource as PortableDataSource;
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

function pathOf(runner: QueryRunner, table: string): string {
  return runner.dataSource.driver.buildTableName(table, schemaOf(runner));
}
