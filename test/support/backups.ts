import Sqlite from 'better-sqlite3';
import { rmSync, writeFileSync } from 'node:fs';
import { onPostgres } from './sql-servers';
import { SERVERS } from './stores';

const nameOf = ({ url }) => new URL(url).pathname.slice(1);

async function clonePostgres(from, to) {
  await onPostgres(SERVERS.postgres, `DROP DATABASE ${nameOf(to)} WITH (FORCE)`);
  await onPostgres(SERVERS.postgres, `CREATE DATABASE ${nameOf(to)} TEMPLATE ${nameOf(from)}`);
}

/**
 * Backs up a store, and gives the function that restores it: in place, or into another store of its
 * kind. A PostgreSQL database must be idle, and needs `fresh` for a place to keep the backup.
 */
export async function backUp(store, fresh = undefined) {
  if (store.server) {
    const backup = store.server.backup();
    return async () => store.server.restore(backup);
  }
  if (!store.path) {
    const { database: backup } = await fresh('postgres');
    await clonePostgres(store, backup);
    return (into = store) => clonePostgres(backup, into);
  }
  const connection = new Sqlite(store.path);
  const bytes = connection.serialize();
  connection.close();
  return async ({ path } = store) => {
    for (const suffix of ['-wal', '-shm']) rmSync(path + suffix, { force: true });
    writeFileSync(path, bytes);
  };
}
