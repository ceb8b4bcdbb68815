import { CLEAN, runVerify } from '../support/commands';
import { eventually } from '../support/eventually';
import { serving } from '../support/in-process';
import { cli } from '../support/processes';
import { withParts } from '../support/sql-servers';
import { SERVERS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const searching = (url, schema) =>
  withParts(url, { search: `options=-c%20search_path%3D${schema}` });

(SERVERS.postgres ? describe : describe.skip)('on PostgreSQL', () => {
  test('an event store that differs from the database only in its search path is its own', async () => {
    const { env, database } = await fresh('postgres');
    await database.sql('CREATE SCHEMA history');
    await serving({ ...env, EVENT_STORE_URL: searching(database.url, 'history') }, async (api) => {
      await api.order();
      await eventually(async () =>
        expect(await database.sql('SELECT 1 FROM history.events')).toHaveLength(3),
      );
    });
    expect(await database.sql('SELECT 1 FROM public.events')).toEqual([]);
  });

  test('an event store that was recorded without its query is recognised', async () => {
    const stores = await fresh('sqlite+postgres');
    await stores.events.sql('CREATE SCHEMA history');
    const EVENT_STORE_URL = searching(stores.events.url, 'history');
    const env = { ...stores.env, PERSISTENCE: 'events', EVENT_STORE_URL };
    const { id } = await serving(env, (api) => api.order());
    const { changes } = await stores.database.sql(
      `UPDATE setup SET record = replace(record, '?schema=history', '') WHERE record LIKE '%?schema=%'`,
    );
    expect(changes).toBe(1);
    expect(await runVerify(env)).toMatchObject({ ...CLEAN, checked: 1 });
    await serving(env, async (api) => expect((await api.get(`/orders/${id}`)).status).toBe(200));
    expect(await stores.events.sql('SELECT 1 FROM history.events')).toHaveLength(3);
  });

  test.each([
    ['postgres', 'database'],
    ['sqlite+postgres', 'events'],
  ])('%s: while the %s store takes no writes, the service is not ready', async (layout, role) => {
    const stores = await fresh(layout);
    const env = { ...stores.env, PERSISTENCE: 'events' };
    const setReadOnly = (value) =>
      stores[role].sql(`
        SET TRANSACTION READ WRITE;
        ALTER DATABASE ${new URL(stores[role].url).pathname.slice(1)}
          SET default_transaction_read_only = ${value};
        COMMIT;
        SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
          WHERE datname = current_database() AND pid <> pg_backend_pid()`);
    await serving(env, async (api) => {
      await setReadOnly('on');
      await eventually(async () => {
        expect((await api.post('/orders', {})).status).toBe(503);
        expect((await api.get('/health/ready')).status).toBe(503);
      });
      expect(await cli('status', env)).toMatchObject({
        code: 1,
        stdout: expect.stringContaining('read-only'),
      });
      await setReadOnly('off');
      await eventually(async () => expect((await api.get('/health/ready')).status).toBe(200));
      await api.order();
    });
  });
});
