import { erase } from '../../src/cli/erase';
import { status } from '../../src/cli/status';
import { outline } from '../support/answers';
import { CLEAN, invoke, runRebuild, runVerify } from '../support/commands';
import { eventually } from '../support/eventually';
import { serving } from '../support/in-process';
import {
  MARKED,
  markedOrder,
  markersIn,
  markersInStore,
  markersInStores,
} from '../support/markers';
import { ARRANGEMENTS, describeEach, useFreshStores } from '../support/stores';
import { useShortTimings } from '../support/timings';

useShortTimings();
const fresh = useFreshStores();
const runErase = (env, options) => invoke(erase, env, { options });
const stamps = (events) => events.map(({ id, version, occurredAt }) => [id, version, occurredAt]);

describeEach(ARRANGEMENTS)('under $mode on $layout', ({ layout, mode }) => {
  test('an erased order keeps its history, and nothing personal', async () => {
    const stores = await fresh(layout);
    const env = { ...stores.env, PERSISTENCE: mode };
    await serving(env, async (api) => {
      const key = { 'idempotency-key': 'first' };
      const before = await markedOrder(api, key);
      const path = `/orders/${before.id}`;
      const history = () => (mode === 'state' ? [] : api.all(`${path}/events?limit=7`));
      const past = await history();
      expect(await markersInStores(stores)).toContainEqual(
        expect.stringContaining('ZQMARK-reason'),
      );

      const erased = await api.must('POST', `${path}/erase`);
      expect(erased).toMatchObject({
        ...{ items: before.items, total: before.total, timeline: before.timeline },
        ...{ version: before.version + 1, erasedAt: erased.updatedAt, shippingAddress: null },
      });
      expect(await markersInStores(stores)).toEqual([]);
      expect(await stores.database.sql('SELECT fingerprint FROM idempotency_keys')).toEqual([
        { fingerprint: 'erased' },
      ]);
      expect(await api.must('POST', `${path}/erase`)).toEqual(erased);
      expect(await api.post('/orders', MARKED, key)).toMatchObject({ status: 201, body: erased });

      for (const [method, route, body] of [
        ['PATCH', '', { email: MARKED.email }],
        ['PATCH', `/shipments/${erased.shipments[0].id}`, { carrierTrackingNumber: 'N' }],
        ['POST', '/checkpoints', { description: 'Left' }],
      ])
        expect((await api.send(method, path + route, body)).body.code).toBe('order_erased');
      await api.must('PATCH', path, { reference: '#1', note: null });
      expect((await api.must('GET', '/changes')).data.at(-2).type).toBe('order.erased');

      if (mode === 'state') return;
      const events = await history();
      expect(stamps(events.slice(0, -2))).toEqual(stamps(past));
      expect(events.at(-2).type).toBe('OrderErased');
      expect(markersIn([events, await api.must('GET', `${path}?version=6`)])).toEqual([]);
    });
    expect(await markersInStores(stores)).toEqual([]);
    if (mode !== 'state') expect(await runVerify(env)).toMatchObject(CLEAN);
    if (!stores.events) return;

    const { database } = await fresh('sqlite');
    const elsewhere = { ...env, DATABASE_URL: database.url };
    await serving(elsewhere, async (api) =>
      expect((await api.must('GET', '/orders')).data).toMatchObject([
        { reference: '#1', erasedAt: expect.any(String) },
      ]),
    );
    expect(await runRebuild(elsewhere)).toMatchObject({ code: 0, streams: 1 });
  });
});

test('it takes an admin, and an order that is closed or deleted', async () => {
  const secrets = { write: 'w'.repeat(32), admin: 'a'.repeat(32) };
  const API_KEYS = Object.entries(secrets)
    .map(([role, secret]) => `${role}:${role}:${secret}`)
    .join();
  await serving({ ...(await fresh('sqlite')).env, API_KEYS }, async (api) => {
    const as = (role, more) => ({ authorization: `Bearer ${secrets[role]}`, ...more });
    const create = async (more) =>
      `/orders/${(await api.post('/orders', MARKED, as('admin', more))).body.id}`;
    const key = { 'idempotency-key': 'k' };
    const [path, other] = [await create(key), await create()];
    expect((await api.post(`${path}/erase`, undefined, as('write'))).status).toBe(403);
    expect((await api.post(`${path}/erase`, undefined, as('admin'))).body.code).toBe(
      'invalid_status',
    );
    await api.send('DELETE', path, undefined, as('write'));
    expect(
      (await api.post(`${path}/erase`, undefined, as('admin', { 'if-match': '"0"' }))).status,
    ).toBe(412);
    expect((await api.post(`${path}/erase`, undefined, as('admin'))).status).toBe(200);
    expect(markersIn((await api.get(`${path}/events`, as('admin'))).body)).toEqual([]);
    expect((await api.post(`${other}/cancel`, undefined, as('admin', key))).status).toBe(422);
  });
});

test('the command selects, names open orders, and can be run again', async () => {
  const { env } = await fresh('sqlite');
  const [open, , , other] = await serving({ ...env, PERSISTENCE: 'events' }, async (api) => {
    const fields = { customerId: 'ada', email: 'Åda@example.com' };
    const orders = [
      await api.order('shipped', fields),
      await api.order('delivered', fields),
      await api.order('pending', fields),
      await api.order('cancelled', { customerId: 'bo', createdAt: '2020-01-01T00:00:00Z' }),
    ];
    await api.must('DELETE', `/orders/${orders[2].id}`);
    return orders;
  });
  expect(await runErase(env, { customer: 'ada', 'dry-run': true })).toMatchObject({
    erased: 2,
    open: 1,
  });
  const report = await runErase(env, { email: 'åDA@example.com' });
  expect(report).toMatchObject({ code: 0, erased: 2, open: 1, finished: true });
  expect(report.orders).toContainEqual(expect.objectContaining({ id: open.id, outcome: 'open' }));
  expect(await runErase(env, { customer: 'ada' })).toMatchObject({ code: 0, erased: 0, open: 1 });
  expect(await runErase(env, { before: '2020-01-01' })).toMatchObject({ orders: [] });
  expect(await runErase(env, { before: '2020-01-02' })).toMatchObject({
    orders: [{ id: other.id }],
  });
  expect(await runVerify(env)).toMatchObject({ ...CLEAN, mode: 'events' });
  for (const options of [{ customer: '' }, { before: 'soon' }, { customer: '--dry-run' }])
    await expect(runErase(env, options)).rejects.toThrow(/--(customer|before)/);
});

test('a store that was left behind keeps the erasure unfinished until it is named', async () => {
  const stores = await fresh('sqlite+sqlite');
  const { id } = await serving(stores.env, markedOrder);
  const moved = { ...stores.env, EVENT_STORE_URL: '' };
  const named = { ...moved, PREVIOUS_EVENT_STORE_URL: stores.events.url };
  await serving(named, () => {});
  const selection = { customer: MARKED.customerId };
  expect(await runErase(moved, selection)).toMatchObject({ code: 1, erased: 1, finished: false });
  expect((await invoke(status, moved)).unfinishedErasures).toMatchObject([{ orders: 1 }]);
  expect(await markersInStore(stores.database)).toEqual([]);

  await serving(named, async (api) => {
    await eventually(async () =>
      expect(await stores.database.sql('SELECT * FROM unfinished_erasures')).toEqual([]),
    );
    expect(outline(await api.all(`/orders/${id}/events`))[0]).toBe('0 OrderCreated');
    await api.order('cancelled', { customerId: 'bo' });
  });
  expect(await markersInStores(stores)).toEqual([]);

  const { unfinished } = await runErase(moved, { customer: 'bo' });
  expect(await runErase(moved, { lost: unfinished[0].place })).toMatchObject({
    code: 0,
    finished: true,
  });
});
