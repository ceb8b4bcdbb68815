import { MigrationExecutor, type QueryRunner } from 'typeorm';
import { OperatorError } from '../../kernel';
import { NameClash } from './errors';
import { MIGRATIONS } from './migrations';
import { schemaOf, SqlMigration } from './migrations/ddl';
import type { PortableDataSource } from './orm/portable-data-source';

export interface Opening {
  /** Whether opening brings the schema up to date, or only checks it. */
  readonly migrate: boolean;
  /** Whether it may also make the schema, and a SQLite file, where there is none. */
  readonly create: boolean;
}

/** Instances that start together take turns, and the later ones find nothing left to do. */
export async function migrate(dataSource: PortableDataSource, opening: Opening): Promise<void> {
  const runner = dataSource.createRunnerFor('migration');
  try {
    const applied = await appliedMigrations(runner);
    if (pending(runner, applied).length === 0) return;
    if (!opening.migrate) {
      throw new OperatorError('The schema is missing or out of date. Run `ordertrail migrate`.');
    }
    if (!opening.create && applied.length === 0) {
      throw new OperatorError(
        'That database holds nothing of Ordertrail. Check its URL and schema.',
      );
    }
    await runner.beforeMigration();
    await runPending(runner).finally(() => runner.afterMigration());
  } finally {
    await runner.release();
  }
}

/** One transaction, which is also the lock, holds them all. */
async function runPending(runner: QueryRunner): Promise<void> {
  const executor = new MigrationExecutor(runner.dataSource, runner);
  executor.transaction = 'none';
  await runner.manager.transaction(async () => {
    await refuseClashes(runner, pending(runner, await appliedMigrations(runner)));
    await createSchema(runner);
    await executor.executePendingMigrations();
  });
}

async function appliedMigrations(runner: QueryRunner): Promise<string[]> {
  const table = pathOf(runner, runner.dataSource.options.migrationsTableName!);
  if (!(await runner.hasTable(table))) return [];
  const query = runner.manager.createQueryBuilder().select('m.name', 'name').from(table, 'm');
  return (await query.getRawMany<{ name: string }>()).map(({ name }) => name);
}

function pending({ dataSource }: QueryRunner, applied: readonly string[]): object[] {
  const nameOf = (migration: { name?: string }): string =>
    migration.name ?? migration.constructor.name;
  // A database that serves as an event store may have been a whole one.
  const known = [...dataSource.migrations.map(nameOf), ...MIGRATIONS.map(({ name }) => name)];
  const unknown = applied.find((name) => !known.includes(name));
  if (unknown) {
    throw new OperatorError(
      `A newer release has migrated this database (${unknown}). Run that release or a later one.`,
    );
  }
  return dataSource.migrations.filter((migration) => !applied.includes(nameOf(migration)));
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
