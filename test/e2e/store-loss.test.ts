import { copyFileSync } from 'node:fs';
import { answers, outline, populate } from '../support/answers';
import { MUG } from '../support/client';
import { CLEAN, runRebuild, runRepair, runVerify } from '../support/commands';
import { eventually } from '../support/eventually';
import { serving, start } from '../support/in-process';
import { useFreshStores } from '../support/stores';
import { useShortTimings } from '../support/timings';

useShortTimings();
const fresh = useFreshStores();

async function withOrders(mode, layout = 'sqlite+grpc') {
  const stores = await fresh(layout);
  const env = { ...stores.env, PERSISTENCE: mode, STARTUP_TIMEOUT_SECONDS: '0' };
  const orders = await serving(env, populate);
  const present = (overrides = {}) =>
    serving({ ...env, ...overrides }, (api) => answers(api, orders));
  const addItem = (api) => api.must('POST', `/orders/${orders[0].id}/items`, MUG);
  return { ...stores, env, orders, present, addItem, server: stores.events?.server };
}

describe('an event store that has lost events', () => {
  test('under events, an emptied one stops the start, and the remedy works', async () => {
    const { env, server, present } = await withOrders('events');
    const before = await present();
    server.wipe();
    await expect(start(env)).rejects.toThrow(/emptied or replaced.*PERSISTENCE=dual/);
    expect(await present({ PERSISTENCE: 'dual' })).toEqual(before);
    expect(await present()).toEqual(before);
  });

  test('under events, so does an emptied embedded one', async () => {
    const { env, database } = await withOrders('events', 'sqlite');
    await database.sql('DELETE FROM events');
    await expect(start(env)).rejects.toThrow(/behind the rows.*PERSISTENCE=dual/);
  });

  test('under events, so does one from an older backup', async () => {
    const { env, server, present, addItem } = await withOrders('events');
    const backup = server.backup();
    await serving(env, addItem);
    const before = await present();
    server.restore(backup);
    await expect(start(env)).rejects.toThrow(/behind the rows.*ends at version 25.*at version 26/);
    expect(await runRepair(env)).toMatchObject({ code: 1, drifted: 1, repaired: 0 });
    expect(await present({ PERSISTENCE: 'dual' })).toEqual(before);
    expect(await runVerify(env)).toMatchObject(CLEAN);
  });

  test('under events, one that is emptied while in use is never taken for "no such order"', async () => {
    const { env, server, orders } = await withOrders('events');
    const [{ id, trackingNumber }] = orders;
    await serving(env, async (api) => {
      server.wipe();
      const answered = await Promise.all([
        api.get(`/orders/${id}`),
        api.get(`/tracking/${trackingNumber}`),
        api.post(`/orders/${id}/confirm`),
        api.post('/orders', { trackingNumber }),
      ]);
      expect(answered.map(({ body }) => body.code)).toEqual(Array(4).fill('event_store_behind'));
      expect((await api.get('/health/ready')).status).toBe(503);
    });
  });

  test('under dual, an emptied one is filled again at the start', async () => {
    const { env, server, orders } = await withOrders('dual');
    server.wipe();
    expect((await runVerify(env)).findings.map(({ kind }) => kind)).toEqual(
      orders.map(() => 'stream_missing'),
    );
    await serving(env, (_api, { logs }) =>
      expect(JSON.stringify(logs)).toMatch(/emptied or replaced/),
    );
    expect(await runVerify(env)).toMatchObject(CLEAN);
  });

  test.each(['sqlite+grpc', 'sqlite'])(
    'under dual on %s, a stream that is behind blocks only itself, until a repair',
    async (layout) => {
      const { env, server, database, orders, addItem } = await withOrders('dual', layout);
      const backup = server?.backup();
      await serving(env, addItem);
      if (server) server.restore(backup);
      else await database.sql('DELETE FROM events WHERE version = 26');

      await serving(env, async (api) => {
        const report = () => api.must('GET', '/admin/persistence');
        expect((await report()).lastError.message).toMatch(/behind the rows.*verify --repair/);
        await addItem(api);
        const other = await api.order();
        await eventually(async () =>
          expect((await report()).backlog).toMatchObject({ events: 1, blockedStreams: 1 }),
        );
        expect(await api.all(`/orders/${other.id}/events`)).toHaveLength(3);
        expect((await api.get(`/orders/${orders[0].id}/events`)).body.code).toBe(
          'event_store_behind',
        );

        expect(await runRepair(env)).toMatchObject({ code: 0, drifted: 1, repaired: 1 });
        await addItem(api);
        const events = await api.all(`/orders/${orders[0].id}/events`);
        expect(outline(events).slice(-3)).toEqual([
          '25 ItemQuantityChanged',
          '27 OrderImported',
          '28 ItemAdded',
        ]);
        expect((await report()).backlog).toMatchObject({ events: 0, blockedStreams: 0 });
      });
    },
  );

  test('under dual, a tombstoned stream holds up no other, and a switch names it', async () => {
    const { env, server, orders, addItem } = await withOrders('dual');
    server.tombstone(`order-${orders[0].id}`);
    await serving(env, async (api) => {
      await addItem(api);
      await api.order();
      await eventually(async () =>
        expect((await api.must('GET', '/admin/persistence')).backlog).toMatchObject({
          events: 1,
          blockedStreams: 1,
        }),
      );
    });
    expect((await runRepair(env)).findings).toMatchObject([
      { id: orders[0].id, kind: 'stream_unreadable', repaired: false },
    ]);
    await serving({ ...env, PERSISTENCE: 'events' }, async (api, { logs }) => {
      expect(JSON.stringify(logs)).toMatch(new RegExp(`unreadable stream[^"]*${orders[0].id}`));
      await api.must('GET', `/orders/${orders[1].id}`);
    });
    expect(await serving(env, addItem)).toMatchObject({ version: 27 });
  });
});

describe('a database that is restored from an older backup', () => {
  async function restored(mode) {
    const setting = await withOrders(mode);
    const { env, database, orders, addItem } = setting;
    copyFileSync(database.path, `${database.path}.backup`);
    const latest = await serving(env, async (api) => {
      await addItem(api);
      orders.push(await api.order());
      return answers(api, orders);
    });
    copyFileSync(`${database.path}.backup`, database.path);
    return { ...setting, latest };
  }

  test('under events, catches up from its stored position', async () => {
    const { env, orders, latest } = await restored('events');
    expect(await serving(env, (api) => answers(api, orders))).toEqual(latest);
  });

  test('under dual, gets the lost changes back from a rebuild', async () => {
    const { env, present, latest } = await restored('dual');
    expect(await runVerify(env)).toMatchObject({ code: 1, drifted: 2 });
    expect(await runRebuild(env)).toMatchObject({ code: 0, rebuilt: 2 });
    expect(await present()).toEqual(latest);
  });

  test('under dual, gets them back from a repair too', async () => {
    const { env, present, latest } = await restored('dual');
    expect(await runRepair(env)).toMatchObject({ code: 0, drifted: 2, repaired: 2 });
    expect(await present()).toEqual(latest);
  });
});

describe('a switch that is unsafe is refused with the remedy', () => {
  test('the truth is unreachable', async () => {
    const { env, server, present } = await withOrders('events');
    const before = await present();
    await server.stop();
    await expect(start({ ...env, PERSISTENCE: 'state' })).rejects.toThrow(
      /esdb:.* is unreachable.*Start it/,
    );
    const unnamed = { PERSISTENCE: 'dual', EVENT_STORE_URL: '' };
    await expect(start({ ...env, ...unnamed })).rejects.toThrow(
      /holds the truth.*PREVIOUS_EVENT_STORE_URL/,
    );
    expect(await present({ ...unnamed, PREVIOUS_EVENT_STORE_URL: 'lost' })).toEqual(before);
  });

  test('the old store still has a backlog', async () => {
    const { env, server, addItem, orders } = await withOrders('dual');
    await server.stop();
    await serving(env, addItem);
    const embedded = { ...env, EVENT_STORE_URL: '' };
    await expect(start(embedded)).rejects.toThrow(/still has a backlog.*PREVIOUS_EVENT_STORE_URL/);
    await server.restart();
    await serving({ ...embedded, PREVIOUS_EVENT_STORE_URL: env.EVENT_STORE_URL }, async (api) => {
      expect(await api.all(`/orders/${orders[0].id}/events`)).toHaveLength(27);
    });
  });

  test("the new store holds another database's orders", async () => {
    const [ours, theirs] = [await withOrders('dual', 'sqlite'), await withOrders('dual')];
    const env = { ...ours.env, EVENT_STORE_URL: theirs.env.EVENT_STORE_URL };
    await expect(start(env)).rejects.toThrow(/orders of another database/);
    expect(await ours.present({ ...env, EVENT_STREAM_PREFIX: 'ours.' })).toHaveProperty(
      'list.length',
      ours.orders.length - 1,
    );
  });

  test('but a backlog can wait out a stretch under state', async () => {
    const { env, server, addItem, orders } = await withOrders('dual');
    await server.stop();
    await serving(env, addItem);
    await serving({ ...env, PERSISTENCE: 'state' }, addItem);
    await server.restart();
    await serving({ ...env, PERSISTENCE: 'events' }, async (api) => {
      expect(outline(await api.all(`/orders/${orders[0].id}/events`)).slice(-2)).toEqual([
        '26 ItemAdded',
        '27 OrderImported',
      ]);
    });
  });
});
