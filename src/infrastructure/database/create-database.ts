import type { SqlAddress } from '../config/store-address';
import { Database, type DatabaseOptions } from './database';
import type { Engine, EngineOptions } from './engine';

export async function createDatabase(
  address: SqlAddress,
  options: Omit<EngineOptions, 'create'> & DatabaseOptions,
): Promise<Database> {
  return new Database(await engineFor(address, { ...options, create: options.migrate }), options);
}

/** Loads only the driver in use: SQL Server's alone takes a good part of a second. */
async function engineFor(address: SqlAddress, options: EngineOptions): Promise<Engine> {
  switch (address.kind) {
    case 'sqlite':
      return new (await import('./engines/sqlite')).SqliteEngine(address.path, options);
    case 'postgres':
      return new (await import('./engines/postgres')).PostgresEngine(address.url, options);
    case 'mssql':
      return new (await import('./engines/sql-server')).SqlServerEngine(address, options);
  }
}
