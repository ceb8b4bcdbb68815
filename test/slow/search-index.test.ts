import { ADDRESS } from '../support/client';
import { CLEAN, runRebuild, runRepair, runVerify } from '../support/commands';
import { visit } from '../support/console';
import { eventually } from '../support/eventually';
import { serving } from '../support/in-process';
import { serve } from '../support/processes';
import { buildRelease, hasCommit, RELEASES } from '../support/releases';
import { SERVERS, temporaryFolder, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const folder = temporaryFolder();
afterAll(folder.remove);

const named = (name) => ({ shippingAddress: { ...ADDRESS, name } });
const count = async (api, query) => (await api.all(`/orders?limit=200&${query}`)).length;

/** Leaves the rows as the migration does. */
async function unindex({ sql }) {
  await sql('DELETE FROM order_terms');
  await sql(`UPDATE orders SET payment_status = 'none', is_unshipped = '0'`);
  await sql(`UPDATE ordertrail_projections SET is_filled = '0' WHERE name = 'order_terms'`);
}

for (const engine of ['sqlite', 'postgres', 'mssql']) {
  const describeIfThere = engine === 'sqlite' || SERVERS[engine] ? describe : describe.skip;
  describeIfThere(`the search's index: ${engine}`, () => {
    for (const [name, commit] of Object.entries(RELEASES)) {
      (hasCommit(commit) ? test : test.skip)(
        `it covers the orders that ${name} stored`,
        async () => {
          const { env } = await fresh(engine);
          const old = await serve(env, {
            main: buildRelease(commit, `${folder.path}/${engine}${name}`),
          });
          await old.api.order('confirmed', { ...named('Jürgen Müller'), customerId: 'C-2057' });
          const { id } = await old.api.order('confirmed', { trackingNumber: 'WEB-1' });
          await old.api.must('POST', `/orders/${id}/ship`, {
            carrier: 'UPS',
            carrierTrackingNumber: '1Z 99',
          });
          await old.stop();
          await serving(env, async (api) => {
            for (const query of ['q=mueller', 'q=c2057', 'q=1z99', 'q=web1', 'unshipped=true'])
              expect([query, await count(api, query)]).toEqual([query, 1]);
          });
          expect(await runVerify(env)).toMatchObject({ ...CLEAN, checked: 2 });
        },
      );
    }

    test('two instances fill it after an upgrade, while orders change and are erased', async () => {
      const { env, database } = await fresh(engine);
      const transactions = [{ kind: 'capture', amount: '99' }];
      const make = (status) => (api) =>
        Promise.all(
          Array.from({ length: 50 }, () =>
            api.order(status, { ...named('Ann Old'), transactions }),
          ),
        );
      const [open, closed] = await serving(env, async (api) => [
        await make('confirmed')(api),
        await make('cancelled')(api),
      ]);
      await unindex(database);
      expect(await runVerify(env)).toMatchObject(CLEAN);

      const moved = { ...ADDRESS, name: 'Ann New' };
      await Promise.all([
        serving(env, async (api) => {
          await Promise.all([
            ...open
              .slice(25)
              .map(({ id }) => api.must('PUT', `/orders/${id}/shipping-address`, moved)),
            ...closed
              .slice(40)
              .map(({ id }) => api.must('POST', `/orders/${id}/erase`, { force: true })),
          ]);
          const queries = ['q=old', 'q=new', 'unshipped=true', 'paymentStatus=refund_due'];
          await eventually(() => count(api, 'q=old'));
          expect(await Promise.all(queries.map((q) => count(api, q)))).toEqual([65, 25, 50, 100]);
        }),
        serving(env, (api) => eventually(() => count(api, 'q=ann'))),
      ]);
      expect(await runVerify(env)).toMatchObject(CLEAN);
      expect(
        await database.sql(`SELECT name FROM ordertrail_projections WHERE is_filled = '0'`),
      ).toEqual([]);
    });

    test.each(['dual', 'events'])(
      'under %s, verify sees damage and rebuild mends it',
      async (mode) => {
        const { env: stores, database } = await fresh(engine);
        const env = { ...stores, PERSISTENCE: mode };
        const { id } = await serving(env, (api) => api.order('confirmed', named('Ann Lee')));
        for (const [damage, field, mend] of [
          ["DELETE FROM order_terms WHERE term = 'n:lee'", 'order_terms', runRebuild],
          ["UPDATE order_terms SET term = 'n:eve' WHERE term = 'n:ann'", 'order_terms', runRepair],
          ["UPDATE order_terms SET is_deleted = '1'", 'order_terms', runRebuild],
          ["UPDATE orders SET is_unshipped = '0'", 'orders.is_unshipped', runRepair],
        ]) {
          await database.sql(damage);
          expect((await runVerify(env)).findings).toMatchObject([{ id, fields: [field] }]);
          await mend(env);
          expect(await runVerify(env)).toMatchObject(CLEAN);
        }
        expect(await serving(env, (api) => count(api, 'q=lee+ann&unshipped=true'))).toBe(1);
      },
    );

    test('an erasure takes the terms that the rows no longer account for', async () => {
      const { env, database } = await fresh(engine);
      await serving({ ...env, PERSISTENCE: 'state' }, async (api) => {
        const { id } = await api.order('cancelled', named('Ann Lee'));
        await database.sql('UPDATE orders SET shipping_name = NULL');
        await api.must('POST', `/orders/${id}/erase`);
      });
      expect(await database.sql('SELECT term FROM order_terms')).toEqual([]);
    });
  });
}

test('until it is filled, a list that would miss orders says so, and the others work', async () => {
  const { env, database } = await fresh('sqlite');
  const [, damaged] = await serving(env, (api) =>
    Promise.all(['pending', 'cancelled'].map((status) => api.order(status, named('Ann')))),
  );
  await unindex(database);
  await database.sql(`UPDATE orders SET charges = '[' WHERE id = '${damaged.id}'`);
  await database.sql(
    `CREATE TRIGGER held BEFORE UPDATE ON ordertrail_projections BEGIN SELECT RAISE(ABORT, 'held'); END`,
  );
  await serving(env, async (api, { url, logs }) => {
    const [search, page] = await Promise.all([
      api.get('/orders?q=ann'),
      visit(url, '/console?unshipped=true'),
    ]);
    expect(search).toMatchObject({
      status: 503,
      body: { detail: expect.stringContaining('being indexed') },
    });
    expect(page).toMatchObject({ status: 503, words: expect.stringContaining('being indexed') });
    expect(await count(api, 'status=pending&currency=USD')).toBe(1);

    await database.sql('DROP TRIGGER held');
    expect(await count(api, 'q=ann')).toBe(1);
    expect(JSON.stringify(logs)).toContain(`has passed over the order ${damaged.id}`);
  });
});
