import { MUG } from '../support/client';
import { CLEAN, runRebuild, runRepair, runResolve, runVerify } from '../support/commands';
import { withOneOrder } from '../support/recovery';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();

describe.each(['sqlite', 'sqlite+sqlite'])('under events on %s', (layout) => {
  describe.each([
    // With foreign keys off, so that its items stay behind.
    'DELETE FROM orders',
    'UPDATE orders SET version = version + 7',
    `UPDATE orders SET version = 3, status = 'cancelled'`,
    `UPDATE orders SET version = 0, shipping_city = 'Cork'`,
    `UPDATE orders SET updated_at = '2001-01-01T00:00:00.000Z'`,
  ])('rows are disposable: %s', (statement) => {
    test.each([
      ['rebuild', async ({ env }) => expect(await runRebuild(env)).toMatchObject({ code: 0 })],
      [
        'verify --repair',
        async ({ env }) => expect(await runRepair(env)).toMatchObject({ code: 0 }),
      ],
      ['a switch', ({ add }) => add({ PERSISTENCE: 'dual' })],
    ])('%s', async (_name, recover) => {
      const setting = await withOneOrder(fresh, layout, 'events');
      const { env, run, database } = setting;
      const before = await run({}, (api) => api.all('/orders'));
      await database.sql(statement);
      await recover(setting);
      expect(await runVerify(env)).toMatchObject(CLEAN);
      expect(await run({}, (api) => api.all('/orders'))).toEqual(before);
    });

    test('a write', async () => {
      const { env, run, database, path } = await withOneOrder(fresh, layout, 'events');
      await run({}, async (api) => {
        await database.sql(statement);
        expect(await api.must('POST', `${path}/items`, MUG)).toMatchObject({ version: 3 });
      });
      if (!statement.includes('updated_at')) expect(await runVerify(env)).toMatchObject(CLEAN);
    });
  });

  test.each([
    ['{}', 0],
    ['{}', 1],
    ['{"address":7}', 2],
    ['not JSON', 1],
  ])(
    'an event whose data is %s (version %d) is named, and the others go on',
    async (data, version) => {
      const { env, run, id, path, database, events } = await withOneOrder(fresh, layout, 'events');
      const other = await run({}, (api) => api.order());
      await (events ?? database).sql(
        `UPDATE events SET data = '${data}' WHERE stream = 'order-${id}' AND version = ${version}`,
      );
      await database.sql(`UPDATE orders SET shipping_city = 'Cork' WHERE id = '${other.id}'`);
      expect(await runRebuild(env)).toMatchObject({ code: 1, rebuilt: 1, failures: [{ id }] });
      await run({ PERSISTENCE: 'dual' }, async (api, { logs }) => {
        expect(JSON.stringify(logs)).toMatch(new RegExp(`unreadable stream[^"]*${id}`));
        expect(await api.must('GET', `/orders/${other.id}`)).toEqual(other);
      });
      if (data === 'not JSON') return;
      expect(await runResolve(env, 'rows', id)).toMatchObject({ code: 0 });
      expect(await run({}, (api) => api.must('GET', path))).toMatchObject({
        version: 3,
        items: [MUG],
      });
    },
  );
});
