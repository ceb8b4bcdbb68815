import Sqlite from 'better-sqlite3';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { adminFor, ownerOf } from './event-store-admin';
import { eventually } from './eventually';
import { GrpcEventStoreServer } from './grpc-event-store';
import { IS_FULL } from './matrix';
import { startEventStore } from './own-event-store';
import { startPostgresPair } from './postgres-pair';
import { createServerDatabase, onPostgres, uniqueName } from './sql-servers';

export const MODES = ['state', 'events', 'dual'];

export const SERVERS = {
  postgres: process.env.TEST_POSTGRES_URL,
  mssql: process.env.TEST_MSSQL_URL,
  eventstore: process.env.TEST_EVENTSTORE_URL,
};

/** Jest's project `integration` runs the contract suites on servers, and the others on none. */
export const ON_SERVERS = globalThis.ON_SERVERS === true;

export function temporaryFolder() {
  const path = mkdtempSync(join(tmpdir(), 'ordertrail-test-'));
  return { path, remove: () => rmSync(path, { recursive: true, force: true }) };
}

function sqliteDatabase() {
  const folder = temporaryFolder();
  const path = join(folder.path, 'orders.db');
  /** Waits for the write lock without blocking, as its holder may be a service in this process. */
  const lock = async () => {
    const connection = new Sqlite(path, { timeout: 0 });
    connection.pragma('foreign_keys = OFF');
    await eventually(() => connection.exec('BEGIN IMMEDIATE'));
    return connection;
  };
  const sql = async (text) => {
    const reads = /^\s*(SELECT|EXPLAIN|PRAGMA|VACUUM)/i.test(text);
    const connection = reads ? new Sqlite(path) : await lock();
    try {
      const statement = connection.prepare(text);
      const result = statement.reader ? statement.all() : statement.run();
      if (connection.inTransaction) connection.exec('COMMIT');
      return result;
    } finally {
      connection.close();
    }
  };
  return { url: `sqlite:${path}`, path, sql, lock, remove: folder.remove };
}

/** The real server, from TEST_EVENTSTORE_BIN, for a test that needs a whole one to itself. */
async function ownEventStore(size) {
  const own = await startEventStore({ size });
  return { url: own.url, own, ...ownerOf(own.url), remove: own.remove };
}

async function postgresPair() {
  const pair = await startPostgresPair();
  return { url: pair.url, pair, sql: (text) => onPostgres(pair.url, text), remove: pair.remove };
}

const MAKERS = {
  sqlite: sqliteDatabase,
  postgres: () => createServerDatabase(SERVERS.postgres),
  pair: postgresPair,
  mssql: () => createServerDatabase(SERVERS.mssql),
  eventstore: () => {
    const [url, prefix] = [SERVERS.eventstore, `${uniqueName()}.`];
    return { url, prefix, ...adminFor(url, prefix), remove() {} };
  },
  node: () => ownEventStore(1),
  cluster: () => ownEventStore(3),
  grpc: async () => {
    const server = await GrpcEventStoreServer.start();
    return { url: server.url, server, ...ownerOf(server.url), remove: () => server.stop() };
  },
};

export const createEventStore = (kind) => MAKERS[kind]();

/** Empty stores. A layout is `database` or `database+eventStore`, from the kinds above. */
export async function createStores(layout) {
  const [databaseKind, eventsKind] = layout.split('+');
  const database = await MAKERS[databaseKind]();
  const events = eventsKind && (await MAKERS[eventsKind]());
  return {
    database,
    events,
    env: {
      DATABASE_URL: database.url,
      EVENT_STORE_URL: events?.url ?? '',
      EVENT_STREAM_PREFIX: events?.prefix ?? '',
      ...(process.env.TEST_POOL_SIZE && { DATABASE_POOL_SIZE: process.env.TEST_POOL_SIZE }),
    },
    async remove() {
      await database.remove();
      await events?.remove();
    },
  };
}

const { postgres, mssql, eventstore } = SERVERS;

export const LAYOUTS = ON_SERVERS
  ? [
      postgres && ['postgres', 'postgres+postgres'],
      mssql && ['mssql', 'sqlite+mssql'],
      eventstore && 'sqlite+eventstore',
      eventstore && mssql && 'mssql+eventstore',
    ]
      .flat()
      .filter(Boolean)
  : ['sqlite', ...(IS_FULL ? ['sqlite+sqlite'] : []), 'sqlite+grpc'];

/**
 * There are five ways to store an order: `state`, and `dual` and `events` each with the events in
 * the database or outside it. The short matrix runs three on SQLite and two on PostgreSQL.
 */
function modesOn(layout) {
  const isOutside = layout.includes('+');
  if (IS_FULL) return isOutside ? ['events', 'dual'] : MODES;
  if (ON_SERVERS) return isOutside ? ['dual'] : ['events'];
  return isOutside ? ['events'] : ['state', 'dual'];
}

export const ARRANGEMENTS = LAYOUTS.flatMap((layout) =>
  modesOn(layout).map((mode) => ({ layout, mode })),
);

/** For live switches through every mode. The short matrix has one with an outside store, one without. */
export const SWITCHING_LAYOUTS = LAYOUTS.filter((layout) => modesOn(layout).includes('events'));

/** As `describe.each`, for a list that the servers at hand may leave empty. */
export const describeEach = (cases) =>
  cases.length > 0
    ? describe.each(cases)
    : (title) => test.skip(`${title}: no store for it`, () => {});

/** The layouts that are a database alone. With none, the calling suite is reported as skipped. */
export function databaseLayouts(among = ['sqlite', 'postgres', 'mssql']) {
  const layouts = LAYOUTS.filter((layout) => among.includes(layout));
  if (layouts.length === 0) test.skip('no database server for this suite', () => {});
  return layouts;
}

/** Gives a function that makes empty stores, all of which are removed after each test. */
export function useFreshStores() {
  const made = [];
  afterEach(async () => {
    for (const stores of made.splice(0)) await stores.remove();
  });
  return async (layout) => {
    made.push(await createStores(layout));
    return made.at(-1);
  };
}
