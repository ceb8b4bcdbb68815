import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { startPostgres } from '../../scripts/local-postgres.mjs';

export const scratch = mkdtempSync(join(tmpdir(), 'ordertrail-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

let server;
let count = 0;

export async function onPostgres(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(sql).finally(() => client.end());
}

/** The URL of an empty database, which goes when this process ends. */
export async function emptyDatabase(engine) {
  const name = `bench_${count++}`;
  if (engine === 'sqlite') return `sqlite:${join(scratch, name)}.db`;
  server ??= await startPostgres();
  await onPostgres(server, `CREATE DATABASE ${name}`);
  return Object.assign(new URL(server), { pathname: `/${name}` }).href;
}

/** Gives `work` the URL of a copy of a database that nobody has open, and drops the copy after. */
export async function onCopyOf(url, work) {
  const name = `bench_${count++}`;
  if (url.startsWith('sqlite:')) {
    const file = `${join(scratch, name)}.db`;
    copyFileSync(url.slice('sqlite:'.length), file);
    // The first flush of the work would otherwise pay for the copy.
    execFileSync('sync');
    return work(`sqlite:${file}`).finally(() => rmSync(file));
  }
  await onPostgres(server, `CREATE DATABASE ${name} TEMPLATE ${new URL(url).pathname.slice(1)}`);
  const copy = Object.assign(new URL(url), { pathname: `/${name}` }).href;
  return work(copy).finally(() => onPostgres(server, `DROP DATABASE ${name} WITH (FORCE)`));
}
