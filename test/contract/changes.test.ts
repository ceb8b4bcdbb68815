import { Runtime } from '../../packages/engine/src/persistence/runtime';
import { backUp } from '../support/backups';
import { follow, now, told } from '../support/changes';
import { MUG } from '../support/client';
import { runRebuild, runRepair } from '../support/commands';
import { serving, useService } from '../support/in-process';
import { ARRANGEMENTS, describeEach, LAYOUTS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const EXPIRED = { status: 410, body: { code: 'cursor_expired' } };

describeEach(ARRANGEMENTS)('the change feed: $mode on $layout', ({ mode, layout }) => {
  const service = useService(layout, { PERSISTENCE: mode });

  test('has one entry for each saved change, and none for a refusal or a replay', async () => {
    const { api } = service;
    const start = await now(api);
    const { id, trackingNumber } = await api.order('pending', { customerId: 'Zoë' });
    const post = (path, body, headers) => api.post(`/orders/${id}/${path}`, body, headers);
    await post('items', MUG, { 'idempotency-key': 'k' });
    await post('items', MUG, { 'idempotency-key': 'k' });
    expect((await post('deliver')).status).toBe(409);
    await post('confirm');
    await post('ship', { carrier: 'An Post' });
    await post('checkpoints', { description: 'Left the depot' });
    const { updatedAt } = (await post('deliver')).body;
    await api.must('DELETE', `/orders/${(await api.order('cancelled')).id}`);

    const { changes } = await follow(api, start, 4);
    expect(told(changes)).toEqual([
      ...['order.created 2', 'order.updated 3', 'order.confirmed 4', 'order.shipped 5'],
      ...['shipment.updated 6', 'order.delivered 7'],
      ...['order.created 2', 'order.cancelled 3', 'order.deleted 4'],
    ]);
    expect(changes[5]).toEqual({
      id: expect.stringMatching(/^[\da-f-]{36}$/),
      ...{ type: 'order.delivered', orderId: id, trackingNumber, version: 7 },
      ...{ status: 'delivered', occurredAt: updatedAt },
    });
    expect(new Set(changes.map((change) => change.id)).size).toBe(9);
  });

  test('tells of a scan that delivers the order as its delivery', async () => {
    const { api } = service;
    const { id } = await api.order('shipped');
    const start = await now(api);
    await api.must('PATCH', `/orders/${id}`, { note: 'Ring twice' });
    for (const status of ['out_for_delivery', 'delivered'])
      await api.must('POST', `/orders/${id}/checkpoints`, { description: status, status });
    const { changes } = await follow(api, start);
    expect(told(changes)).toEqual(['order.updated 5', 'shipment.updated 6', 'order.delivered 7']);
  });

  test('wakes a reader that waits', async () => {
    const { api } = service;
    const waiting = api.must('GET', `/changes?wait=50&cursor=${await now(api)}`);
    const { id } = await api.order();
    expect((await waiting).data).toMatchObject([{ orderId: id }]);
  });

  test('refuses a cursor whose entries are swept, and honours one that missed nothing', async () => {
    const { api, app } = service;
    const behind = await now(api);
    await api.order();
    const quiet = await now(api);
    const { tables } = app.get(Runtime).feed;
    await tables.sweep(new Date(Date.now() - 60_000).toISOString());
    expect((await follow(api, behind)).changes).toHaveLength(1);

    await tables.sweep(new Date(Date.now() + 60_000).toISOString());
    expect(await api.get(`/changes?cursor=${behind}`)).toMatchObject(EXPIRED);
    expect(await follow(api, quiet)).toEqual({ changes: [], cursor: quiet });
    const { id } = await api.order();
    for (const cursor of [quiet, ''])
      expect((await follow(api, cursor)).changes).toMatchObject([{ orderId: id }]);
  });
});

describeEach(LAYOUTS.filter((layout) => !layout.includes('+')))('two instances on %s', (layout) => {
  test("give their readers the same feed, with each order's versions in order", async () => {
    const { env } = await fresh(layout);
    await serving(env, (one) =>
      serving(env, async (other) => {
        const { id } = await one.order();
        const writeAndRead = async (api) => {
          const seen = [];
          for (let n = 0, cursor = ''; n < 10; n++) {
            await api.must('POST', `/orders/${id}/items`, MUG);
            const page = await follow(api, cursor);
            seen.push(...page.changes);
            cursor = page.cursor;
          }
          return seen;
        };
        const readers = await Promise.all([one, other].map(writeAndRead));
        const { changes } = await follow(one);
        expect(changes.map(({ version }) => version - 2)).toEqual([...Array(21).keys()]);
        for (const seen of readers) expect(seen).toEqual(changes.slice(0, seen.length));
      }),
    );
  });
});

describeEach(LAYOUTS.filter((layout) => layout.startsWith('sqlite+')))(
  'recovery on %s',
  (layout) => {
    test('a restored database tells again of what it recovers, and refuses later cursors', async () => {
      const stores = await fresh(layout);
      const env = { ...stores.env, PERSISTENCE: 'events' };
      const [{ id }, early] = await serving(env, async (api) => [
        await api.order(),
        await now(api),
      ]);
      const restore = await backUp(stores.database);
      const lost = await serving(env, async (api) => {
        await api.must('POST', `/orders/${id}/confirm`);
        await api.must('POST', `/orders/${id}/ship`, { carrier: 'An Post' });
        await api.order('cancelled');
        return follow(api, early);
      });
      await restore();

      await serving(env, async (api) => {
        const { changes } = await follow(api, early);
        expect(changes).toHaveLength(4);
        expect(changes).toEqual(expect.arrayContaining(lost.changes));
        expect(await api.get(`/changes?cursor=${lost.cursor}`)).toMatchObject(EXPIRED);
      });
    });

    test('a rebuild, a repair, a switch and the filling of an empty database add nothing', async () => {
      const stores = await fresh(layout);
      const env = { ...stores.env, PERSISTENCE: 'events' };
      const cursor = await serving(env, async (api) => {
        await Promise.all([api.order(), api.order('confirmed')]);
        return now(api);
      });
      for (const table of ['order_items', 'orders'])
        await stores.database.sql(`DELETE FROM ${table}`);
      expect(await runRebuild(env)).toMatchObject({ rebuilt: 2 });
      await stores.database.sql(`UPDATE orders SET status = 'cancelled'`);
      expect(await runRepair(env)).toMatchObject({ repaired: 2 });
      await stores.database.sql('UPDATE orders SET version = 2, updated_at = created_at');
      await serving({ ...env, PERSISTENCE: 'dual' }, async (api) =>
        expect(await follow(api, cursor)).toEqual({ changes: [], cursor }),
      );

      const { DATABASE_URL } = (await fresh('sqlite')).env;
      await serving({ ...env, DATABASE_URL }, async (api) => {
        expect(await api.all('/orders')).toHaveLength(2);
        expect((await follow(api)).changes).toEqual([]);
        expect(await api.get(`/changes?cursor=${cursor}`)).toMatchObject(EXPIRED);
      });
    });
  },
);
