import Sqlite from 'better-sqlite3';
import { execFile } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { onPostgres } from './sql-servers';
import { SERVERS } from './stores';

const nameOf = ({ url }) => new URL(url).pathname.slice(1);

async function clonePostgres(from, to) {
  await onPostgres(SERVERS.postgres, `DROP DATABASE ${nameOf(to)} WITH (FORCE)`);
  await onPostgres(SERVERS.postgres, `CREATE DATABASE ${nameOf(to)} TEMPLATE ${nameOf(from)}`);
}

function run(program, args, input = undefined) {
  const running = promisify(execFile)(program, args, { encoding: 'buffer', maxBuffer: 2 ** 28 });
  running.child.stdin.end(input);
  return running;
}

async function dumpPostgres(store) {
  const { stdout: dump } = await run('pg_dump', ['--format=custom', store.url]);
  return async (into = store) => {
    await onPostgres(SERVERS.postgres, `DROP DATABASE ${nameOf(into)} WITH (FORCE)`);
    await onPostgres(SERVERS.postgres, `CREATE DATABASE ${nameOf(into)}`);
    await run('pg_restore', ['--single-transaction', `--dbname=${into.url}`], dump);
  };
}

/**
 * Backs up a store, and gives the function that restores it: in place, or into another store of its
 * kind. A PostgreSQL database is dumped. With `fresh` it is cloned, which is quicker, and must be idle.
 */
export async function backUp(store, fresh = undefined) {
  if (store.server) {
    const backup = store.server.backup();
    return async () => store.server.restore(backup);
  }
  if (!store.path) {
    if (!fresh) return dumpPostgres(store);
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
