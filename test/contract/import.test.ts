import { outline } from '../support/answers';
import { backUp } from '../support/backups';
import { follow, now, told } from '../support/changes';
import { MUG } from '../support/client';
import { CLEAN, runErase, runRebuild, runVerify } from '../support/commands';
import { eventually } from '../support/eventually';
import { serving, useService } from '../support/in-process';
import { MARKED, markersIn, markersInStores } from '../support/markers';
import { importing, march, oldOrder, resultsOf } from '../support/old-orders';
import { randomFrom } from '../support/random';
import { newSecret, startReceiver } from '../support/receiver';
import { ARRANGEMENTS, describeEach, LAYOUTS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();

describeEach(ARRANGEMENTS)('importing: $mode on $layout', ({ mode, layout }) => {
  const service = useService(layout, { PERSISTENCE: mode });

  test('gives an order its own timeline, history and day in the report, and one entry', async () => {
    const { api } = service;
    const start = await now(api);
    const [{ id, ...answer }] = await importing(api, oldOrder('old 1', { currency: 'CHF' }));
    expect(answer).toEqual({ result: 'created', problem: null });

    const order = await api.must('GET', `/orders/${id}`);
    expect(order).toMatchObject({ trackingNumber: 'OLD1', payment: { status: 'paid' } });
    expect(order.timeline.map(({ at }) => at)).toEqual([1, 2, 3, 5].map(march));
    expect((await api.get('/tracking/OLD1')).body.status).toBe('delivered');
    expect(
      (await api.must('GET', '/reports/sales?from=2024-03-01&to=2024-03-02')).data,
    ).toMatchObject([
      { currency: 'CHF', captured: '27.00', days: [{ date: '2024-03-02', orders: 1 }] },
    ]);

    await api.must('PATCH', `/orders/${id}`, { note: 'Rang' });
    expect(told((await follow(api, start)).changes)).toEqual([
      'order.imported 5',
      'order.updated 6',
    ]);
    if (mode === 'state') return;
    const events = await api.all(`/orders/${id}/events`);
    expect(outline(events)).toEqual([
      ...['0 OrderCreated', '1 ItemAdded', '2 TransactionRecorded', '3 OrderConfirmed'],
      ...['4 OrderShipped', '5 OrderDelivered', '6 DetailsChanged'],
    ]);
    expect(events[0].data).toMatchObject({ isImported: true, createdAt: march(1) });
  });

  test('names the field of a refused order, stores none of it, and goes on', async () => {
    const { api } = service;
    const long = { ...MUG, productName: 'x'.repeat(380) };
    const data = await importing(
      api,
      oldOrder('A', { shipments: [{}] }),
      oldOrder('B', { shipments: [] }),
      null,
      oldOrder(undefined),
      oldOrder('C', { items: Array(2000).fill(long) }),
      oldOrder('E'),
    );
    expect(
      data.map(({ result, problem }) => [problem?.code ?? result, problem?.errors[0].field]),
    ).toEqual([
      ['invalid_request', 'shipments[0].carrier'],
      ['invalid_status', 'deliveredAt'],
      ['invalid_request', 'order'],
      ['invalid_request', 'trackingNumber'],
      ['order_too_large', 'order'],
      ['created', undefined],
    ]);
    for (const number of ['A', 'B', 'C'])
      expect((await api.get(`/tracking/${number}`)).status).toBe(404);
    const tooMany = await api.post('/orders/import', { orders: Array(101).fill(oldOrder('D')) });
    expect(tooMany.body.errors).toMatchObject([{ field: 'orders' }]);
  });

  test('refuses a different order with the number of an earlier one, and names that one', async () => {
    const { api } = service;
    const orders = [
      ...[null, oldOrder('TWIN'), oldOrder('twin', { note: 'Another' }), oldOrder('t win')],
      // If the second took this number, the first would be passed over once it is mended.
      ...[oldOrder('FAULTY', { shipments: [{}] }), oldOrder('FAULTY')],
    ];
    for (const ofFirst of ['created', 'exists']) {
      const data = await importing(api, ...orders);
      expect(resultsOf(data).join()).toBe(`refused,${ofFirst},refused,exists,refused,refused`);
      expect([data[2].problem.errors, data[5].problem.errors]).toEqual(
        [1, 4].map((first) => [
          { field: 'trackingNumber', message: expect.stringContaining(`orders[${first}]`) },
        ]),
      );
      expect(await api.must('GET', `/orders/${data[1].id}`)).toMatchObject({ note: null });
    }
    expect((await api.get('/tracking/FAULTY')).status).toBe(404);
  });

  test('stores nothing of a request that it refuses, whatever its key was used for', async () => {
    const { api } = service;
    const { below, pick } = randomFrom(11);
    const statuses = [];
    for (let round = 0; round < 12; round++) {
      const start = await now(api);
      const variants = [{}, {}, { note: 'Another' }, { cancelledAt: march(9) }, { items: 1 }];
      const send = (request) => {
        const number = (n) => `R${round}-${below(4) ? n : `${request}-${n}`}`;
        const orders = [0, 1, 2, 3].map((n) => oldOrder(number(n), pick(variants)));
        return api.post('/orders/import', { orders }, { 'idempotency-key': `round ${round}` });
      };
      // In every other round they race.
      const answers =
        round % 2
          ? await Promise.all([0, 1, 2].map(send))
          : [await send(0), await send(1), await send(2)];
      const reported = answers
        .flatMap(({ body }) => body.data ?? [])
        .flatMap(({ result, id }) => (result === 'created' ? id : []));
      const stored = (await follow(api, start)).changes.map(({ orderId }) => orderId);
      expect(new Set(stored)).toEqual(new Set(reported));
      statuses.push(...answers.map(({ status }) => status));
    }
    expect(new Set(statuses)).toEqual(new Set([200, 422]));
  });

  test('refuses a key whose first request stored only a later order', async () => {
    const { api } = service;
    const send = (...orders) => api.post('/orders/import', { orders }, { 'idempotency-key': 'l' });
    await send(oldOrder('L1', { cancelledAt: march(9) }), oldOrder('L2'));
    expect((await send(oldOrder('L3'), oldOrder('L4'), oldOrder('L5'))).status).toBe(422);
    for (const number of ['L3', 'L4', 'L5'])
      expect((await api.get(`/tracking/${number}`)).status).toBe(404);
  });

  test('stores each order once, however often and however much at once it is sent', async () => {
    const { api } = service;
    const start = await now(api);
    const orders = Array.from({ length: 12 }, (_, n) => oldOrder(`RACE-${n}`));
    const answers = await Promise.all(
      [orders, orders.toReversed(), orders].map((list) => importing(api, ...list)),
    );
    const created = answers.flat().filter(({ result }) => result === 'created');
    expect(created.map(({ id }) => id).sort()).toEqual(answers[0].map(({ id }) => id).sort());
    expect((await follow(api, start)).changes).toHaveLength(12);

    await api.must('DELETE', `/orders/${answers[0][0].id}`);
    expect(resultsOf(await importing(api, ...orders))).toEqual(Array(12).fill('exists'));
  });

  test('answers a repeat with its key as at first, and refuses the key for other orders', async () => {
    const { api } = service;
    const send = (...orders) => api.post('/orders/import', { orders }, { 'idempotency-key': 'k' });
    await importing(api, oldOrder('K2'));
    const orders = [{}, oldOrder('K1'), oldOrder('K2'), oldOrder('K3')];
    const [first, again] = [await send(...orders), await send(...orders)];
    expect(resultsOf(first.body.data)).toEqual(['refused', 'created', 'exists', 'created']);
    expect(again.body).toEqual(first.body);
    expect([first, again].map(({ headers }) => headers['idempotent-replayed'])).toEqual([
      undefined,
      'true',
    ]);
    expect((await send(oldOrder('K4'), oldOrder('K5'))).body.code).toBe('idempotency_key_reused');
    expect((await api.get('/tracking/K5')).status).toBe(404);
  });

  test('leaves nothing personal after an erasure, and brings none of it back', async () => {
    const stores = await fresh(layout);
    const env = { ...stores.env, PERSISTENCE: mode };
    const checkpoints = [{ description: 'ZQMARK-scan', location: 'ZQMARK-place' }];
    const shipments = [{ carrier: 'DHL', carrierTrackingNumber: 'ZQMARK-number', checkpoints }];
    const old = oldOrder('GONE', { ...MARKED, shipments });
    await serving(env, async (api) => {
      const [{ id }] = await importing(api, old);
      expect(markersIn(await api.must('POST', `/orders/${id}/erase`))).toEqual([]);
      expect(resultsOf(await importing(api, old))).toEqual(['exists']);
    });
    expect(await runErase(env)).toMatchObject({ finished: true });
    expect(await markersInStores(stores)).toEqual([]);
    if (mode !== 'state') expect(await runVerify(env)).toMatchObject(CLEAN);
  });
});

describeEach(LAYOUTS.filter((layout) => !layout.includes('+')))('webhooks on %s', (layout) => {
  test('hear of an import only if they list its type', async () => {
    const [{ env }, mailer, books] = await Promise.all([
      fresh(layout),
      startReceiver(),
      startReceiver(),
    ]);
    const hooks = {
      ...{ WEBHOOK_MAILER_URL: mailer.url, WEBHOOK_MAILER_SECRET: newSecret() },
      ...{ WEBHOOK_BOOKS_URL: books.url, WEBHOOK_BOOKS_SECRET: newSecret() },
      WEBHOOK_BOOKS_TYPES: 'order.imported,order.delivered,order.updated',
    };
    const heard = ({ calls }) => calls.map(({ change }) => change.type);
    await serving({ ...env, ...hooks }, async (api) => {
      const [{ id }] = await importing(api, oldOrder('OLD'));
      await api.must('PATCH', `/orders/${id}`, { note: 'Rang' });
      await eventually(() =>
        expect([heard(mailer), heard(books)]).toEqual([
          ['order.updated'],
          ['order.imported', 'order.updated'],
        ]),
      );
    }).finally(() => Promise.all([mailer.stop(), books.stop()]));
  });
});

describeEach(LAYOUTS.filter((layout) => layout.startsWith('sqlite+')))(
  'recovery on %s',
  (layout) => {
    test.each(['events', 'state'])(
      'tells of what was imported under %s as an import, and of no delivery',
      async (mode) => {
        const stores = await fresh(layout);
        const env = { ...stores.env, PERSISTENCE: 'events' };
        const start = await serving(env, now);
        const restore = await backUp(stores.database);
        const lost = await serving({ ...env, PERSISTENCE: mode }, async (api) => {
          const [, { id }] = await importing(api, oldOrder('ONE'), oldOrder('TWO'));
          await api.must('PATCH', `/orders/${id}`, { note: 'Rang' });
          return (await follow(api, start)).changes;
        });
        await serving(env, () => {});
        expect(await runRebuild(env)).toMatchObject({ failed: 0 });
        await serving(env, async (api) => expect((await follow(api, start)).changes).toEqual(lost));

        await restore();
        await serving(env, async (api) => {
          const { changes } = await follow(api, start);
          const second =
            mode === 'state' ? ['order.imported 6'] : ['order.imported 5', 'order.updated 6'];
          expect(told(changes).sort()).toEqual(['order.imported 5', ...second]);
          expect(changes).toContainEqual(
            lost.find(({ trackingNumber }) => trackingNumber === 'ONE'),
          );
        });
        expect(await runVerify(env)).toMatchObject(CLEAN);
      },
    );
  },
);
