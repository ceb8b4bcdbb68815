import { MUG } from '../support/client';
import { CLEAN, runVerify } from '../support/commands';
import { eventually } from '../support/eventually';
import { serving, start } from '../support/in-process';
import { databaseLayouts, useFreshStores } from '../support/stores';

const fresh = useFreshStores();

for (const engine of databaseLayouts()) {
  describe(`a database that another application uses: ${engine}`, () => {
    const tablesIn = async ({ sql }) =>
      sql(
        engine === 'sqlite'
          ? `SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY name`
          : `SELECT table_name AS name FROM information_schema.tables
             WHERE table_schema IN ('public', 'dbo') ORDER BY table_name`,
      );

    test('every table that clashes is named, and nothing is created', async () => {
      const { env, database } = await fresh(engine);
      await database.sql('CREATE TABLE orders (theirs int)');
      await database.sql('CREATE TABLE events (theirs int)');
      expect(await start(env).catch((error) => error)).toMatchObject({
        name: 'OperatorError',
        message: expect.stringMatching(/table "events", table "orders".*database of its own/),
      });
      expect(await tablesIn(database)).toEqual([{ name: 'events' }, { name: 'orders' }]);
    });

    // On SQL Server an index's name is its table's own affair.
    if (engine !== 'mssql') {
      test('so is any other name that is taken', async () => {
        const { env, database } = await fresh(engine);
        await database.sql('CREATE TABLE theirs (n int)');
        await database.sql('CREATE INDEX orders_by_time ON theirs (n)');
        await expect(start(env)).rejects.toThrow(/something else \(.*orders_by_time/);
        expect(await tablesIn(database)).toEqual([{ name: 'theirs' }]);
      });
    }

    if (engine !== 'sqlite') {
      test('schemas keep the rows, the events and their tables apart', async () => {
        const { env: plain, database } = await fresh(engine);
        await database.sql('CREATE TABLE orders (theirs int)');
        const env = {
          ...plain,
          DATABASE_SCHEMA: 'user',
          EVENT_STORE_URL: plain.DATABASE_URL,
          EVENT_STORE_SCHEMA: 'history',
          STORE_TIMEOUT_MS: '20000',
        };
        await serving(env, async (api) => {
          const { id } = await api.order();
          const add = () => api.post(`/orders/${id}/items`, MUG);
          expect(await Promise.all([add(), add()])).toMatchObject([
            { status: 201 },
            { status: 201 },
          ]);
          expect(await api.all('/orders')).toHaveLength(1);
          await eventually(async () =>
            expect(await database.sql('SELECT id FROM history.events')).toHaveLength(5),
          );
        });
        expect(await runVerify(env)).toMatchObject({ ...CLEAN, checked: 1 });
        expect(await database.sql('SELECT id FROM "user".orders')).toHaveLength(1);
        expect(await database.sql('SELECT id FROM "user".events')).toEqual([]);
        expect(await tablesIn(database)).toEqual([{ name: 'orders' }]);
      });
    }
  });
}
