import pg from 'pg';
import { MUG } from '../support/client';
import { CLEAN, runVerify } from '../support/commands';
import { serve } from '../support/processes';
import { SERVERS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const POOLER_SESSIONS = 4;

(process.env.TEST_POOLED ? describe : describe.skip)(
  'through PgBouncer in transaction mode',
  () => {
    test('processes that first do different things each do their own', async () => {
      const env = { ...(await fresh('postgres')).env, PERSISTENCE: 'dual' };
      const [one, other] = [await serve(env), await serve(env)];
      for (let round = 0; round < 5; round++) {
        const { id } = await one.api.order('pending', { items: [MUG, MUG] });
        const { items } = await other.api.must('GET', `/orders/${id}`);
        await one.api.must('DELETE', `/orders/${id}/items/${items[0].id}`);
        await other.api.must('POST', `/orders/${id}/items`, { ...MUG, productName: 'Added' });
        expect((await one.api.must('GET', `/orders/${id}`)).items).toMatchObject([
          { id: items[1].id },
          { productName: 'Added' },
        ]);
      }
      expect(await runVerify(env)).toMatchObject({ ...CLEAN, checked: 5 });
    });

    test("nothing is left in the sessions that the pool's other clients get", async () => {
      const { env, database } = await fresh('postgres');
      const { api, stop } = await serve({ ...env, DATABASE_SCHEMA: 'shop' });
      await Promise.all(Array.from({ length: 20 }, () => api.order()));
      await api.must('GET', '/orders');
      await stop();

      // Open transactions, so that between them they hold every session.
      const clients = Array.from({ length: POOLER_SESSIONS }, () => new pg.Client(database.url));
      const left = [];
      for (const client of clients) {
        await client.connect();
        await client.query('BEGIN');
        const { rows } = await client.query(`
        SELECT name FROM pg_settings WHERE source = 'session' AND setting <> reset_val
        UNION SELECT name FROM pg_prepared_statements`);
        left.push(...rows.filter(({ name }) => name !== 'application_name'));
      }
      await Promise.all(clients.map((client) => client.end()));
      expect(left).toEqual([]);
    });

    test('a row that someone keeps locked holds up no other order', async () => {
      const { env, database } = await fresh('postgres');
      const { api } = await serve(env);
      const orders = await Promise.all([1, 2, 3].map(() => api.order()));
      const locker = new pg.Client(database.url);
      await locker.connect();
      await locker.query(`BEGIN; SELECT 1 FROM orders WHERE id = '${orders[0].id}' FOR UPDATE`);
      const [blocked, ...others] = orders.map(({ id }) => api.post(`/orders/${id}/items`, MUG));
      expect(await Promise.all(others)).toMatchObject([{ status: 201 }, { status: 201 }]);
      await locker.end();
      expect((await blocked).status).toBe(201);
    });

    test('a wrong password is named', async () => {
      const DATABASE_URL = Object.assign(new URL(SERVERS.postgres), { password: 'wrong' }).href;
      await expect(serve({ DATABASE_URL })).rejects.toThrow(/authentication failed/);
    });
  },
);
