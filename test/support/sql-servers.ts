import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { parseSqlAddress } from '../../packages/engine/src/persistence/config/store-address';
import { eventually } from './eventually';

export const uniqueName = () => `ordertrail_test_${randomBytes(6).toString('hex')}`;

export async function onPostgres(url, sql, values = undefined) {
  const client = new pg.Client(parseSqlAddress(url).url);
  await client.connect();
  try {
    return (await client.query(sql, values)).rows;
  } finally {
    await client.end();
  }
}

function mssqlConfig(url) {
  const { host, port, user, password, database, encrypt, trustServerCertificate } =
    parseSqlAddress(url);
  const options = { encrypt, trustServerCertificate };
  return { server: host, port, user, password, database, options, requestTimeout: 60_000 };
}

/** It asks from another process, as tests are declared, or skipped, before anything can be awaited. */
export function isMicrosoftSqlServer(url) {
  if (!url) return false;
  const script = `require('mssql').connect(JSON.parse(fs.readFileSync(0))).then(async (pool) => {
    console.log((await pool.query('SELECT @@VERSION AS version')).recordset[0].version);
    await pool.close();
  })`;
  const options = { input: JSON.stringify(mssqlConfig(url)), cwd: __dirname, encoding: 'utf8' };
  return execFileSync(process.execPath, ['-e', script], options).startsWith('Microsoft');
}

export async function onSqlServer(url, sql) {
  // Here, as it is slow to load and most suites never come to it.
  const { default: mssql } = await import('mssql');
  const pool = await new mssql.ConnectionPool(mssqlConfig(url)).connect();
  try {
    return (await pool.request().query(sql)).recordset;
  } finally {
    await pool.close();
  }
}

/** A URL on the same server, with some of its parts replaced. */
export function withParts(url, parts) {
  const address = parseSqlAddress(url);
  const { host, port, user, password, encrypt, trustServerCertificate } = address;
  const changed = new URL(
    address.kind === 'postgres'
      ? address.url
      : `mssql://${encodeURIComponent(user)}:${encodeURIComponent(password)}@${host}:${port}/${address.database}` +
          `?encrypt=${encrypt}&trustServerCertificate=${trustServerCertificate}`,
  );
  return Object.assign(changed, parts).href;
}

/** Tests get databases of their own, so that nothing else on the server is touched. */
export async function createServerDatabase(serverUrl) {
  const name = uniqueName();
  const isPostgres = parseSqlAddress(serverUrl).kind === 'postgres';
  const run = isPostgres ? onPostgres : onSqlServer;
  await run(serverUrl, `CREATE DATABASE ${name}`).catch((error) => {
    // Babelfish fails one of two that are created at once.
    if (!/tuple concurrently updated/.test(error.message)) throw error;
    return eventually(() => run(serverUrl, `CREATE DATABASE ${name}`));
  });
  const url = withParts(serverUrl, { pathname: `/${name}` });
  const drop = () => run(serverUrl, `DROP DATABASE ${name}${isPostgres ? ' WITH (FORCE)' : ''}`);
  return {
    url,
    sql: (text) => run(url, text),
    // SQL Server takes a moment to notice that the last connection has gone.
    remove: () => eventually(drop),
  };
}
