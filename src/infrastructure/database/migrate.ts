import { MigrationExecutor, type QueryRunner } from 'typeorm';
import { OperatorError } from '../../application/operator-error';
import type { Engine } from './engine';
import { MIGRATIONS } from './migrations';

/** Instances that start together take turns, and the later ones find nothing left to do. */
export function migrate(engine: Engine): Promise<void> {
  return engine.withSchemaLock(async (runner) => {
    if ((await pendingMigrations(engine, runner)).length === 0) return;
    const executor = new MigrationExecutor(engine.dataSource, runner);
    // The lock's transaction holds them all.
    executor.transaction = 'none';
    await executor.executePendingMigrations();
  });
}

export function requireCurrentSchema(engine: Engine): Promise<void> {
  return engine.withSchemaLock(async (runner) => {
    if ((await pendingMigrations(engine, runner)).length > 0) {
      throw new OperatorError('The schema is missing or out of date. Run `ordertrail migrate`.');
    }
  });
}

async function pendingMigrations({ dataSource }: Engine, runner: QueryRunner): Promise<string[]> {
  const table = dataSource.options.migrationsTableName!;
  const rows = (await runner.hasTable(table))
    ? ((await runner.query(`SELECT name FROM ${table}`)) as { name: string }[])
    : [];
  const applied = rows.map(({ name }) => name);
  const wanted = dataSource.migrations.map((migration) => migration.constructor.name);
  const unknown = applied.find((name) => !MIGRATIONS.some((known) => known.name === name));
  if (unknown) {
    throw new OperatorError(
      `A newer release has migrated this database (${unknown}). Run that release or a later one.`,
    );
  }
  return wanted.filter((name) => !applied.includes(name));
}
