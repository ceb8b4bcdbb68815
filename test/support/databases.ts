import { readSettings } from '../../src/infrastructure/config/settings';
import { createDatabase } from '../../src/persistence/database/create-database';
import { ENTITIES, MIGRATIONS } from './schema';

export function unopenedDatabase(url, { schema = '', ...options } = {}) {
  const { database } = readSettings({ DATABASE_URL: url, DATABASE_SCHEMA: schema });
  return createDatabase(database, {
    entities: ENTITIES,
    migrations: MIGRATIONS,
    migrate: true,
    poolSize: 2,
    timeoutMs: 20_000,
    ...options,
  });
}

/** Gives a function that opens a database for the length of the current test. */
export function useDatabases() {
  const opened = [];
  afterEach(() => Promise.all(opened.splice(0).map((database) => database.close())));
  return async (url, options = {}) => {
    const database = await unopenedDatabase(url, options);
    opened.push(database);
    await database.open();
    return database;
  };
}
