import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { SqlMigration } from 'ordertrail/persistence';
import { parseSqlAddress } from '../../packages/engine/src/persistence/config/store-address';
import { unopenedDatabase, useDatabases } from '../support/databases';
import { eventually } from '../support/eventually';
import { serving } from '../support/in-process';
import { MIGRATIONS } from '../support/schema';
import { databaseLayouts, useFreshStores } from '../support/stores';

const open = useDatabases();
const fresh = useFreshStores();

const migrationOf = (...statements) =>
  class Later1900000000000 extends SqlMigration {
    statements = () => statements;
  };
const ALTER = 'ALTER TABLE orders ADD later int NULL';

/** Starts to open the database with one more migration, and gathers what it says meanwhile. */
function upgrade(url, Later, options = {}) {
  const warnings = [];
  const warn = (message) => warnings.push(message);
  const done = open(url, { migrations: [...MIGRATIONS, Later], warn, ...options });
  done.catch(() => undefined);
  const says = (pattern) => eventually(() => expect(warnings.join('\n')).toMatch(pattern));
  return { done, says, warnings };
}

for (const engine of databaseLayouts()) {
  test(`instances that start during a long migration wait for it, past their time-out: ${engine}`, async () => {
    const { url } = (await fresh(engine)).database;
    await open(url);
    let [runs, finish] = [0, undefined];
    class Later1900000000000 {
      async up(runner) {
        runs++;
        await runner.query(ALTER);
        await new Promise((resolve) => (finish = resolve));
      }
      down = () => Promise.resolve();
    }
    const first = upgrade(url, Later1900000000000);
    await eventually(() => expect(finish).toBeDefined());
    const timeoutMs = engine === 'sqlite' ? 500 : 20_000;
    const others = [1, 2].map(() => upgrade(url, Later1900000000000, { timeoutMs }));
    try {
      for (const { says } of others) await says(/is waiting.*(another process|ordertrail \()/);
    } finally {
      finish();
    }
    await Promise.all([first, ...others].map(({ done }) => done));
    expect(runs).toBe(1);
  });

  if (engine !== 'postgres') continue;

  describe('on PostgreSQL', () => {
    const sessions = [];
    /** Another program's transaction, which stays open. */
    async function holding(url, sql) {
      const connectionString = parseSqlAddress(url).url;
      const client = new pg.Client({ connectionString, application_name: 'analyst' });
      sessions.push(client.on('error', () => undefined));
      await client.connect();
      await client.query(`BEGIN; ${sql}`);
      return () => client.query('ROLLBACK');
    }
    afterEach(() => Promise.all(sessions.splice(0).map((client) => client.end())));

    class Generated1900000000000 {
      up = (runner) => runner.query(ALTER);
      down = () => Promise.resolve();
    }

    test.each([
      ['reader', 'SELECT FROM orders', migrationOf(ALTER)],
      ['reader, with a migration that TypeORM made', 'SELECT FROM orders', Generated1900000000000],
      [
        'writer',
        'DELETE FROM orders WHERE false',
        migrationOf('CREATE INDEX later ON orders (id)'),
      ],
    ])('a migration holds nobody up while it waits for a long %s', async (_, sql, Later) => {
      const { env, database } = await fresh(engine);
      await serving(env, async (api) => {
        const end = await holding(database.url, sql);
        const { done, says, warnings } = upgrade(database.url, Later);
        try {
          for (let n = 0; n < 200 && warnings.length === 0; n++) {
            const queued = await database.sql(`SELECT mode FROM pg_locks JOIN pg_database d
              ON d.oid = database WHERE NOT granted AND datname = current_database()`);
            expect(queued).toEqual([]);
            await api.must('GET', `/orders/${(await api.order()).id}`);
          }
          await says(/analyst \(session \d+, user \w+\) is using the table orders/);
        } finally {
          await end();
        }
        await done;
      });
    });

    test('it does not wait for a reader of a table that it leaves alone', async () => {
      const { url } = (await fresh(engine)).database;
      await open(url);
      await holding(url, 'SELECT FROM events, instances');
      const { done, warnings } = upgrade(url, migrationOf(ALTER));
      await done;
      expect(warnings).toEqual([]);
    });

    test('it gives way to a reader that arrives after it has looked, and then goes on', async () => {
      const { env, database } = await fresh(engine);
      await serving(env, async (api) => {
        let end;
        class Later1900000000000 {
          async up(runner) {
            end ??= await holding(database.url, 'SELECT FROM orders');
            await runner.query(ALTER);
          }
          down = () => Promise.resolve();
        }
        const { done, says } = upgrade(database.url, Later1900000000000);
        try {
          await eventually(() => expect(end).toBeDefined());
          await api.must('GET', `/orders/${(await api.order()).id}`);
          await says(/lock timeout/);
        } finally {
          await end();
        }
        await done;
      });
    });

    test('closing the database ends the wait', async () => {
      const { url } = (await fresh(engine)).database;
      await open(url);
      await holding(url, 'SELECT FROM orders');
      const warn = jest.fn();
      const migrations = [...MIGRATIONS, migrationOf(ALTER)];
      const database = await unopenedDatabase(url, { migrations, warn });
      const opening = expect(database.open()).rejects.toThrow('closed');
      await eventually(() => expect(warn).toHaveBeenCalled());
      await database.close();
      await opening;
    });

    test("a role's time limits cut off neither a migration nor a scan", async () => {
      const { url, sql } = (await fresh(engine)).database;
      const name = new URL(url).pathname.slice(1);
      await open(url);
      for (const limit of ['statement', 'lock', 'idle_in_transaction_session'])
        await sql(`ALTER ROLE CURRENT_USER IN DATABASE ${name} SET ${limit}_timeout = 400`);
      // A pooler would go on with the sessions that it has.
      await sql(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE datname = current_database()`).catch(() => undefined);
      const SLOW = 'SELECT pg_sleep(0.6)';
      await eventually(() => expect(sql(SLOW)).rejects.toThrow('statement timeout'));
      class Later1900000000000 {
        up = (runner) => runner.query(SLOW).then(() => sleep(600));
        down = () => Promise.resolve();
      }
      const database = await upgrade(url, Later1900000000000).done;
      await database.scan((manager) => manager.query(SLOW));
      // The limits are still there for requests.
      await expect(database.read((manager) => manager.query(SLOW))).rejects.toThrow(
        'statement timeout',
      );
    });
  });
}
