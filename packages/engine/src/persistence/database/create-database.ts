import { loadDriver } from '../config/peers';
import type { SqlAddress } from '../config/store-address';
import { Database, type DatabaseOptions } from './database';
import type { Engine, EngineOptions } from './engines/engine';

interface CreateOptions extends Omit<DatabaseOptions, 'create'> {
  readonly poolSize: number;
  /** The same as `migrate` unless it is given. */
  readonly create?: boolean;
}

/** Contacts nothing: the database opens when it is first used. */
export async function createDatabase(address: SqlAddress, given: CreateOptions): Promise<Database> {
  const options = { ...given, create: given.create ?? given.migrate };
  return new Database(await engineFor(address, options), options);
}

/** Loads only the driver in use: SQL Server's alone takes a good part of a second. */
async function engineFor(address: SqlAddress, options: EngineOptions): Promise<Engine> {
  if (address.kind === 'sqlite') {
    const { SqliteEngine } = await loadDriver(
      'SQLite',
      () => import('./engines/sqlite/sqlite-engine'),
    );
    return new SqliteEngine(address.path, options);
  }
  if (address.kind === 'postgres') {
    const { PostgresEngine } = await loadDriver(
      'PostgreSQL',
      () => import('./engines/postgres/postgres-engine'),
    );
    return new PostgresEngine(address, options);
  }
  const { SqlServerEngine } = await loadDriver(
    'SQL Server',
    () => import('./engines/sql-server/sql-server-engine'),
  );
  return new SqlServerEngine(address, options);
}
