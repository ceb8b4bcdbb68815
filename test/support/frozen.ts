import Sqlite from 'better-sqlite3';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DDL } from '../../packages/engine/src/persistence/database/migrations/ddl';
import { MIGRATIONS } from './schema';
import { answers, histories } from './answers';
import { MUG } from './client';

/** One folder for each stored format. What is in them is never edited. */
export const FIXTURES = join(__dirname, '../fixtures');

export const FORMATS = readdirSync(FIXTURES).filter((name) => name.startsWith('format-'));

export const FROZEN_CASES = [
  { name: 'state', mode: 'state', layout: 'sqlite' },
  { name: 'dual', mode: 'dual', layout: 'sqlite' },
  { name: 'events', mode: 'events', layout: 'sqlite' },
  { name: 'dual-eventstoredb', mode: 'dual', layout: 'sqlite+grpc' },
  { name: 'events-eventstoredb', mode: 'events', layout: 'sqlite+grpc' },
];

export const readFrozen = (format, name) => readFileSync(join(FIXTURES, format, name), 'utf8');
export const isFrozen = (format, name) => existsSync(join(FIXTURES, format, name));

/** The request whose idempotency key is in every fixture. */
export const keyedAddition = (api, { id }) =>
  api.post(`/orders/${id}/items`, MUG, { 'idempotency-key': 'frozen' });

export async function everythingSeen(api, orders, mode) {
  return {
    answers: await answers(api, orders),
    histories: mode === 'state' ? null : await histories(api, orders),
  };
}

/** A migration can insert a random id, or the time at which it ran. */
const withoutMoment = (sql) =>
  sql.replace(/'[\da-f-]{36}'/g, '<id>').replace(/'[\d-]{10}T[\d:.]{12}Z'/g, '<time>');

export function migrationStatements() {
  const inEachEngine = (migration) =>
    Object.fromEntries(
      Object.values(DDL).map((ddl) => [ddl.engine, migration.statements(ddl).map(withoutMoment)]),
    );
  return Object.fromEntries(
    MIGRATIONS.filter((Step) => 'statements' in Step.prototype).map((Step) => [
      Step.name,
      inEachEngine(new Step()),
    ]),
  );
}

/** One line for each statement. The schema comes apart, since all of a format's dumps share it. */
export function dumpSqlite(path) {
  const database = new Sqlite(path);
  const column = (sql) => database.prepare(sql).pluck().all();
  const inserts = [];
  const schema = column(
    `SELECT sql FROM sqlite_schema WHERE name NOT LIKE 'sqlite%' ORDER BY rowid`,
  );
  for (const table of column(
    `SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%' ORDER BY rowid`,
  )) {
    const quoted = database.pragma(`table_info(${table})`).map(({ name }) => `quote("${name}")`);
    const rows = column(`SELECT ${quoted.join(` || ', ' || `)} FROM ${table}`);
    inserts.push(...rows.map((values) => `INSERT INTO ${table} VALUES (${values})`));
  }
  database.close();
  const asText = (statements) => statements.map((statement) => `${statement};\n`).join('');
  return { schema: asText(schema.map((sql) => sql.replace(/\s+/g, ' '))), rows: asText(inserts) };
}

/** The test server's log, with each event's data and metadata as the very text that was stored. */
export function dumpEventLog(records) {
  const line = ({ revision, data, metadata, ...rest }) =>
    JSON.stringify({
      ...rest,
      revision: Number(revision),
      data: `${data}`,
      metadata: `${metadata}`,
    });
  return records.map((record) => `${line(record)}\n`).join('');
}

export function parseEventLog(text) {
  return text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .map(({ revision, data, metadata, ...rest }) => ({
      ...rest,
      revision: BigInt(revision),
      data: Buffer.from(data),
      metadata: Buffer.from(metadata),
    }));
}
