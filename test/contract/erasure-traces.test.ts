import { status } from '../../src/cli/status';
import { printed, runErase } from '../support/commands';
import { eventually } from '../support/eventually';
import { serving } from '../support/in-process';
import { MARKED, markersIn, markersInStore } from '../support/markers';
import { uniqueName, withParts } from '../support/sql-servers';
import { databaseLayouts, useFreshStores } from '../support/stores';

const fresh = useFreshStores();

const unfinished = async (api) => (await api.must('GET', '/admin/persistence')).unfinishedErasures;
const erasing = (api, { id }) => api.must('POST', `/orders/${id}/erase`);

/** Leaves the database as release 0.3 did: with erased orders, and no note of their traces. */
async function forgetTraces({ sql }) {
  await sql('DELETE FROM unfinished_erasures');
  await sql("DELETE FROM feed_positions WHERE reached = 'included'");
}

const engines = databaseLayouts(['sqlite', 'postgres']);

if (engines.includes('sqlite'))
  describe('a SQLite file', () => {
    /** A page keeps old bytes in its unused part. This leaves some in the same way, and for certain. */
    async function growWithStrayCopy({ sql, lock }) {
      await sql(`CREATE TABLE ballast AS SELECT zeroblob(${17 * 2 ** 20})`);
      const connection = await lock();
      connection.pragma('secure_delete = OFF');
      connection.exec(`CREATE TABLE stray (text); INSERT INTO stray VALUES ('ZQMARK-stray'), ('kept');
        DELETE FROM stray WHERE text <> 'kept'; COMMIT`);
      connection.close();
    }

    test.each([
      ['sqlite', 'database', /^database\/file$/],
      ['sqlite+sqlite', 'events', /^[\da-f-]{36}\/file$/],
    ])(
      'that is large keeps an erasure unfinished until a vacuum: %s',
      async (layout, large, place) => {
        const stores = await fresh(layout);
        const store = stores[large];
        await serving(stores.env, async (api, { logs }) => {
          const orders = [
            await api.order('cancelled', MARKED),
            await api.order('cancelled', MARKED),
          ];
          await growWithStrayCopy(store);
          for (const order of orders) await erasing(api, order);
          expect(await markersInStore(store)).toContain('ZQMARK-stray');
          const left = [{ place: expect.stringMatching(place), location: store.url, orders: 2 }];
          expect(await unfinished(api)).toEqual(left);
          expect(logs.filter(({ msg }) => /until it is vacuumed/.test(msg))).toHaveLength(1);
          expect((await printed(status, stores.env)).output).toMatch(
            /unfinished for 2 orders in the file of .*erase --vacuum/,
          );

          expect(await runErase(stores.env)).toMatchObject({ code: 1, unfinished: left });
          expect(await runErase(stores.env, { vacuum: true })).toMatchObject({ code: 0 });
          expect(await unfinished(api)).toEqual([]);
          expect(await markersInStore(store)).toEqual([]);
        });
      },
    );

    test('that is large has its erasures from before this release counted too', async () => {
      const { env, database } = await fresh('sqlite');
      await serving(env, async (api) => erasing(api, await api.order('cancelled', MARKED)));
      await growWithStrayCopy(database);
      await forgetTraces(database);
      await serving(env, (api) =>
        eventually(async () => expect(await unfinished(api)).toMatchObject([{ orders: 1 }])),
      );
      expect(await runErase(env)).toMatchObject({ code: 0, finished: true });
      expect(await markersInStore(database)).toEqual([]);
    });

    test('that someone has analysed keeps no erased sample', async () => {
      const { env, database } = await fresh('sqlite');
      await serving(env, async (api) => {
        const order = await api.order('cancelled', MARKED);
        await database.sql('ANALYZE');
        const samples = await database.sql('SELECT CAST(sample AS TEXT) FROM sqlite_stat4');
        expect(markersIn(samples)).not.toEqual([]);
        await erasing(api, order);
        expect(await markersInStore(database)).toEqual([]);
      });
    });
  });

if (engines.includes('postgres'))
  describe("PostgreSQL's statistics", () => {
    const sampled = async ({ sql }) =>
      markersIn([
        await sql("SELECT s::text FROM pg_stats s WHERE schemaname = 'public'"),
        await sql('SELECT s::text FROM pg_stats_ext s'),
      ]);
    const finished = (api) => eventually(async () => expect(await unfinished(api)).toEqual([]));
    const twoMarked = async (api) => [
      await api.order('cancelled', MARKED),
      await api.order('cancelled', MARKED),
    ];

    test.each([
      ['with other orders', 2],
      ['where a table is left empty', 0],
    ])('lose an erased order, %s', async (_, others) => {
      const { env, database } = await fresh('postgres');
      await serving(env, async (api) => {
        const orders = await twoMarked(api);
        for (let n = 0; n < others; n++) await api.order('pending', { email: 'kept@example.com' });
        await database.sql(`CREATE INDEX own ON orders (upper(note));
          CREATE INDEX own_too ON events ((data ->> 'email'));
          CREATE STATISTICS both_ ON email, phone FROM orders; ANALYZE`);
        expect(await sampled(database)).toContain('ZQMARK-NOTE');
        for (const order of orders) await erasing(api, order);
        await finished(api);
        expect(await sampled(database)).toEqual([]);

        const terms = "SELECT s::text FROM pg_stats s WHERE tablename = 'order_terms'";
        expect(/kept@example/.test(JSON.stringify(await database.sql(terms)))).toBe(others > 0);
        expect(await database.sql('SELECT FROM order_terms')).toHaveLength(others);
        const term = `SELECT collation_name FROM information_schema.columns
          WHERE table_name = 'order_terms' AND column_name = 'term'`;
        expect(await database.sql(term)).toEqual([{ collation_name: 'C' }]);
        await api.order('pending', { email: 'next@example.com' });
      });
    });

    test('lose what was erased before this release', async () => {
      const { env, database } = await fresh('postgres');
      await serving(env, async (api) => {
        for (const order of await twoMarked(api)) await erasing(api, order);
      });
      await database.sql(`UPDATE orders SET note = 'ZQMARK-note'; ANALYZE orders;
        UPDATE orders SET note = NULL`);
      await forgetTraces(database);
      expect(await sampled(database)).toEqual(['ZQMARK-note']);
      await serving(env, () => eventually(async () => expect(await sampled(database)).toEqual([])));
    });

    // The pooler of the tests knows one user alone.
    (process.env.TEST_POOLED ? test.skip : test)(
      'keep an erasure unfinished if the role may not analyse, until the owner has',
      async () => {
        const { env, database } = await fresh('postgres');
        const orders = await serving(env, twoMarked);
        const role = uniqueName();
        await database.sql(`CREATE ROLE ${role} LOGIN PASSWORD '${role}';
          GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO ${role}; ANALYZE`);
        try {
          const DATABASE_URL = withParts(database.url, { username: role, password: role });
          await serving({ ...env, DATABASE_URL }, async (api, { logs }) => {
            for (const order of orders) await erasing(api, order);
            expect(await unfinished(api)).toMatchObject([
              { place: 'database/statistics', orders: 2 },
            ]);
            expect(JSON.stringify(logs)).toMatch(/as the table's owner/);
          });
          expect(await runErase(env)).toMatchObject({ code: 0, finished: true });
          expect(await sampled(database)).toEqual([]);
        } finally {
          await database.sql(`DROP OWNED BY ${role}; DROP ROLE ${role}`);
        }
      },
    );
  });
