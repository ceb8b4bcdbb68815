import pg from 'pg';
import { follow } from '../support/changes';
import { MUG } from '../support/client';
import { CLEAN, runVerify } from '../support/commands';
import { eventually } from '../support/eventually';
import { serving } from '../support/in-process';
import { serve } from '../support/processes';
import { SERVERS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();

/** Holds up each transaction that inserts a row with SLOW in it, just before its commit. */
async function holdCommits(store, table) {
  await store.sql(`
    CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql SET lock_timeout = 0 AS $$
    BEGIN IF NEW::text LIKE '%SLOW%' THEN PERFORM pg_advisory_xact_lock(7); END IF; RETURN NULL; END $$;
    CREATE CONSTRAINT TRIGGER hold AFTER INSERT ON ${table} INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION hold()`);
  const holder = new pg.Client(store.url);
  await holder.connect();
  await holder.query('SELECT pg_advisory_lock(7)');
  const waiting = `SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'`;
  return {
    oneIsHeld: () => eventually(async () => expect(await store.sql(waiting)).not.toEqual([])),
    release: () => holder.end(),
  };
}

(SERVERS.postgres ? describe : describe.skip)('on PostgreSQL', () => {
  test.each([
    ['dual', 'relayed', 'database', 'outbox'],
    ['events', 'projected', 'events', 'events'],
  ])(
    '%s: a slow transaction that commits after a later one, its process killed, is %s',
    async (mode, _verb, role, table) => {
      const stores = await fresh('postgres+postgres');
      const env = { ...stores.env, PERSISTENCE: mode };
      const survivor = await serve(env);
      const doomed = await serve(env);
      const hold = await holdCommits(stores[role], table);
      const create = (service) =>
        service.api.post('/orders', { customerId: 'SLOW' }, { 'idempotency-key': 'k' });

      const unanswered = create(doomed).catch(() => 'no answer');
      await hold.oneIsHeld();
      await doomed.kill();
      expect(await unanswered).toBe('no answer');
      await survivor.api.order();
      await eventually(async () =>
        expect(await stores.events.sql('SELECT 1 FROM events')).toHaveLength(3),
      );
      if (mode === 'events') {
        // The projector's position passes the held event, which has the lower number.
        await eventually(async () =>
          expect(
            await stores.database.sql(
              "SELECT reached FROM feed_positions WHERE feed LIKE '%/order'",
            ),
          ).toEqual([{ reached: expect.stringMatching(/^([4-9]|\d\d+)\//) }]),
        );
      }

      await hold.release();
      await eventually(async () =>
        expect(await runVerify(env)).toMatchObject({ ...CLEAN, checked: 2, lagging: 0 }),
      );
      expect(await create(survivor)).toMatchObject({
        status: 201,
        headers: { 'idempotent-replayed': 'true' },
      });
      expect(await survivor.api.all('/orders?customerId=SLOW')).toHaveLength(1);
      await survivor.stop();
    },
  );

  test('the change feed does not skip an entry that commits after later ones', async () => {
    const { env, database } = await fresh('postgres');
    // Each instance's transactions end by updating its own row, so it takes two to overtake.
    await serving({ ...env, STORE_TIMEOUT_MS: '30000' }, (slow) =>
      serving(env, async (api) => {
        const hold = await holdCommits(database, 'orders');
        const late = slow.must('POST', '/orders', { customerId: 'SLOW' });
        await hold.oneIsHeld();
        const { id } = await api.order();
        const { changes, cursor } = await follow(api);
        expect(changes).toMatchObject([{ orderId: id }]);

        await hold.release();
        const { id: lateId } = await late;
        expect((await follow(api, cursor)).changes).toMatchObject([{ orderId: lateId }]);
      }),
    );
  });

  test('a row that someone keeps locked holds up no other order', async () => {
    const { env, database } = await fresh('postgres');
    await serving(env, async (api) => {
      const orders = await Promise.all(Array.from({ length: 6 }, () => api.order()));
      const locker = new pg.Client(database.url);
      await locker.connect();
      await locker.query(`BEGIN; SELECT 1 FROM orders WHERE id = '${orders[0].id}' FOR UPDATE`);
      const [blocked, ...others] = orders.map(({ id }) => api.post(`/orders/${id}/items`, MUG));
      expect(await Promise.all(others)).toMatchObject(Array(5).fill({ status: 201 }));
      await locker.end();
      expect((await blocked).body.version).toBe(3);
    });
  });
});
