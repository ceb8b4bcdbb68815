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
  return (await client.query(sql).finally(() => client.end())).rows;
}

const fileOf = (url) => url.slice('sqlite:'.length);
const nameOf = (url) => new URL(url).pathname.slice(1);

/** The URL of a new database, which goes when this process ends. `original` must not be open. */
async function createDatabase(engine, original) {
  const name = `bench_${count++}`;
  if (engine === 'sqlite') {
    const url = `sqlite:${join(scratch, name)}.db`;
    if (original) copyFileSync(fileOf(original), fileOf(url));
    return url;
  }
  server ??= await startPostgres();
  const template = original ? `TEMPLATE ${nameOf(original)}` : '';
  await onPostgres(server, `CREATE DATABASE ${name} ${template}`);
  return Object.assign(new URL(server), { pathname: `/${name}` }).href;
}

export const emptyDatabase = (engine) => createDatabase(engine);

/** Gives `work` the URL of a copy of a database, and drops the copy after. */
export async function onCopyOf(engine, original, work) {
  const copy = await createDatabase(engine, original);
  if (engine === 'sqlite') {
    // The first flush of the work would otherwise pay for the copy.
    execFileSync('sync');
    return work(copy).finally(() => rmSync(fileOf(copy)));
  }
  return work(copy).finally(() => onPostgres(server, `DROP DATABASE ${nameOf(copy)} WITH (FORCE)`));
}
