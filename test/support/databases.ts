import { settingsOf } from '../../packages/engine/src/persistence/config/options';
import { createDatabase } from '../../packages/engine/src/persistence/database/create-database';
import { ENTITIES, MIGRATIONS } from './schema';

export function unopenedDatabase(url, { schema = '', ...options } = {}) {
  const { database } = settingsOf({ databaseUrl: url, databaseSchema: schema });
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
