import { answers, histories, outline, populate } from '../support/answers';
import { MUG } from '../support/client';
import { CLEAN, runRebuild, runVerify } from '../support/commands';
import { serving } from '../support/in-process';
import { largestOrder } from '../support/largest-order';
import { NOBODY, openStorage } from '../support/storage';
import { LAYOUTS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();

/** Passes through each of the six changes once. */
const TOUR = ['state', 'dual', 'events', 'state', 'events', 'dual', 'state'];

describe.each(LAYOUTS)('switching: %s', (layout) => {
  test('every change of mode keeps every answer, and writing goes on', async () => {
    const { env } = await fresh(layout);
    const orders = [];
    let before, recorded, keyed;
    for (const mode of [...TOUR, 'dual']) {
      await serving({ ...env, PERSISTENCE: mode }, async (api) => {
        if (before) expect(await answers(api, orders)).toEqual(before);
        else orders.push(...(await populate(api)));

        const { id } = orders[0];
        const add = (key) => api.post(`/orders/${id}/items`, MUG, { 'idempotency-key': key });
        if (keyed) expect((await add(keyed)).headers['idempotent-replayed']).toBe('true');
        const { version } = await api.must('GET', `/orders/${id}`);
        expect((await add((keyed = `key-${orders.length}`))).body.version).toBe(version + 1);
        orders.push(await api.order());
        before = await answers(api, orders);

        if (mode === 'state') return;
        const now = await histories(api, orders);
        for (const [id, events] of Object.entries(recorded ?? {})) {
          expect(now[id].slice(0, events.length)).toEqual(events);
        }
        recorded = now;
      });
      if (mode !== 'state')
        expect(await runVerify(env)).toMatchObject({ ...CLEAN, checked: orders.length });
    }
    expect(outline(recorded[orders[0].id])).toEqual([
      '26 OrderImported',
      '27 ItemAdded',
      '28 ItemAdded',
      '29 OrderImported',
      '30 ItemAdded',
      '31 ItemAdded',
      '32 OrderImported',
      '33 ItemAdded',
    ]);
    expect(outline(recorded[orders[5].id])).toEqual(['4 OrderImported']);
  }, 180_000);

  test('history inside an imported stretch is refused, and around it is served', async () => {
    const { env } = await fresh(layout);
    const created = await serving(env, (api) => api.order());
    const path = `/orders/${created.id}`;
    const [hidden, imported] = await serving({ ...env, PERSISTENCE: 'state' }, async (api) => [
      await api.must('POST', `${path}/items`, MUG),
      await api.must('POST', `${path}/confirm`),
    ]);
    await serving({ ...env, PERSISTENCE: 'events' }, async (api) => {
      const at = async (query) => (await api.get(`${path}?${query}`)).body;
      expect(await at('version=2')).toEqual(created);
      expect((await at('version=3')).code).toBe('history_unavailable');
      expect(await at('version=4')).toEqual(imported);
      expect(
        (await at(`asOf=${new Date(Date.parse(hidden.updatedAt) - 1).toISOString()}`)).code,
      ).toBe('history_unavailable');
      expect(await at(`asOf=${imported.updatedAt}`)).toEqual(imported);
    });
  });

  if (!layout.includes('+')) return;

  test.each(['dual', 'events'])(
    'under %s, leaving the embedded store and coming back copies history as it is',
    async (mode) => {
      const stores = await fresh(layout);
      const outside = { ...stores.env, PERSISTENCE: mode };
      const embedded = { ...outside, EVENT_STORE_URL: '' };
      const back = { ...embedded, PREVIOUS_EVENT_STORE_URL: outside.EVENT_STORE_URL };
      let orders, before;
      for (const env of [embedded, outside, back]) {
        await serving(env, async (api) => {
          const everything = async () => [await answers(api, orders), await histories(api, orders)];
          if (before) expect(await everything()).toEqual(before);
          else orders = await populate(api);
          await api.must('POST', `/orders/${orders[0].id}/items`, MUG);
          before = await everything();
        });
        expect(await runVerify(env)).toMatchObject(CLEAN);
      }
    },
  );

  test('a history larger than one append is copied too', async () => {
    const { env } = await fresh(layout);
    const order = largestOrder();
    const storage = await openStorage({ ...env, EVENT_STORE_URL: '', STORE_TIMEOUT_MS: '20000' });
    await storage.repository.save(order, NOBODY);
    await storage.close();
    await serving({ ...env, STORE_TIMEOUT_MS: '20000' }, async (api) => {
      expect(await api.all(`/orders/${order.id}/events?limit=200`)).toHaveLength(order.version + 1);
    });
  });

  test.each(['serve', 'rebuild'])(
    '%s fills an empty database from the streams, keys included',
    async (command) => {
      const env = { ...(await fresh(layout)).env, PERSISTENCE: 'events' };
      const create = (api) => api.post('/orders', {}, { 'idempotency-key': 'once' });
      const [orders, before] = await serving(env, async (api) => {
        const orders = [...(await populate(api)), (await create(api)).body];
        return [orders, await answers(api, orders)];
      });
      env.DATABASE_URL = (await fresh(layout.split('+')[0])).database.url;
      if (command === 'rebuild')
        expect(await runRebuild(env)).toMatchObject({ code: 0, rebuilt: orders.length });
      await serving(env, async (api) => {
        expect((await create(api)).headers['idempotent-replayed']).toBe('true');
        expect(await answers(api, orders)).toEqual(before);
      });
    },
  );
});
