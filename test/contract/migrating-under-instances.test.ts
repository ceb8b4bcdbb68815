import { WriteConflict } from '../../packages/engine/src/kernel/errors';
import { NewerSchema } from '../../packages/engine/src/persistence/database/errors';
import { MIGRATIONS } from '../support/schema';
import { readSetup, writeSetup } from '../../packages/engine/src/persistence/switching/setup';
import { verify } from '../../src/cli/verify';
import { Reconciler } from '../../packages/engine/src/persistence/sync/reconciler';
import { MUG } from '../support/client';
import { invoke, runVerify } from '../support/commands';
import { unopenedDatabase, useDatabases } from '../support/databases';
import { serving } from '../support/in-process';
import { databaseLayouts, describeEach, LAYOUTS, useFreshStores } from '../support/stores';

const open = useDatabases();
const fresh = useFreshStores();

/** What a later release brings. It knows nothing of instances. */
class Later1900000000000 {
  up = (runner) => runner.query('CREATE INDEX later ON orders (status)');
  down = () => Promise.resolve();
}
class Failing1900000000000 extends Later1900000000000 {
  up = (runner) => runner.query('DELETE FROM no_such_table');
}
const later = { migrations: [...MIGRATIONS, Later1900000000000] };
const forgetLater = ({ sql }) => sql("DELETE FROM ordertrail_migrations WHERE name LIKE 'Later%'");

async function expectShutOut({ api, isShutOut }, { id }) {
  expect((await api.get('/health/ready')).status).toBe(503);
  expect((await api.post(`/orders/${id}/items`, { ...MUG, sku: 'LATE' })).status).toBe(503);
  expect((await api.post('/orders', {})).status).toBe(503);
  expect((await isShutOut).message).toMatch(/newer release/);
}

describeEach(LAYOUTS)('%s', (layout) => {
  test.each(['events', 'auto'])(
    'once the schema has moved on, an instance under %s is not ready and commits nothing',
    async (PERSISTENCE) => {
      const { env, database } = await fresh(layout);
      const order = await serving({ ...env, PERSISTENCE }, async (api, service) => {
        const order = await api.order();
        await open(database.url, later);
        await expectShutOut(service, order);
        return order;
      });
      expect(await database.sql('SELECT id FROM instances')).toEqual([]);
      await forgetLater(database);
      await serving({ ...env, PERSISTENCE }, async (api) => {
        expect(await api.all('/orders?limit=9')).toEqual([order]);
        expect(await api.must('GET', `/orders/${order.id}`)).toEqual(order);
      });
    },
  );

  test('a repair that is under way appends nothing', async () => {
    const { env, database } = await fresh(layout);
    await serving({ ...env, PERSISTENCE: 'dual' }, (api) => api.order());
    await database.sql("UPDATE orders SET customer_id = 'edited'");
    const { compare } = Reconciler.prototype;
    const migratesMeanwhile = jest
      .spyOn(Reconciler.prototype, 'compare')
      .mockImplementationOnce(async function (id) {
        await open(database.url, later);
        return compare.call(this, id);
      });
    await expect(invoke(verify, env, { options: { repair: true } })).rejects.toThrow(
      'may no longer write',
    );
    migratesMeanwhile.mockRestore();
    await forgetLater(database);
    expect(await runVerify(env)).toMatchObject({ drifted: 1 });
  });
});

for (const engine of databaseLayouts()) {
  describe(`${engine} alone`, () => {
    test('a start that has checked the schema cannot join after a migration', async () => {
      const { url } = (await fresh(engine)).database;
      const starting = await open(url);
      const setup = await readSetup(starting);
      await open(url, later);
      await expect(writeSetup(starting, setup, setup.record)).rejects.toThrow(WriteConflict);
      await expect(readSetup(starting)).rejects.toThrow(NewerSchema);
    });

    test('nobody is evicted by a migration that fails, or by a start with none to run', async () => {
      const { env, database } = await fresh(engine);
      await serving(env, async (api) => {
        const migrations = [...MIGRATIONS, Failing1900000000000];
        await expect(open(database.url, { migrations })).rejects.toThrow(/no_such_table/);
        await open(database.url);
        expect((await api.post('/orders', {})).status).toBe(201);
      });
    });

    test.each(['all', 'each', 'none'])(
      "TypeORM's own runner evicts too, with transaction %s",
      async (transaction) => {
        const { env, database } = await fresh(engine);
        await serving({ ...env, PERSISTENCE: 'auto' }, async (api, service) => {
          const order = await api.order();
          const { dataSource } = await unopenedDatabase(database.url, later);
          await dataSource.initialize();
          const ran = await dataSource
            .runMigrations({ transaction })
            .finally(() => dataSource.destroy());
          expect(ran).toMatchObject([{ name: Later1900000000000.name }]);
          await expectShutOut(service, order);
        });
      },
    );
  });
}
