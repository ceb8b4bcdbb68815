import { ADDRESS, MUG } from '../support/client';
import { eventually } from '../support/eventually';
import { useService } from '../support/in-process';
import { ARRANGEMENTS } from '../support/stores';

const times = (count, work) => Promise.all(Array.from({ length: count }, (_, n) => work(n)));
const statusesOf = (responses) => responses.map(({ status }) => status).sort();
const UNKNOWN_ID = '00000000-0000-4000-8000-000000000000';

describe.each(ARRANGEMENTS)('orders over HTTP: $mode on $layout', ({ layout, mode }) => {
  const service = useService(layout, { PERSISTENCE: mode });
  let api;
  beforeAll(() => (api = service.api));

  test('an order goes from creation to delivery', async () => {
    const created = await api.post('/orders', {
      trackingNumber: '1z999 aa1 0123456784',
      currency: 'eur',
      items: [MUG],
      shippingAddress: { ...ADDRESS, country: 'ie' },
    });
    const { id, createdAt } = created.body;
    expect(created).toMatchObject({
      status: 201,
      headers: { location: `/orders/${id}`, etag: '"2"' },
    });
    expect(created.body).toMatchObject({
      id: expect.stringMatching(/^[\da-f-]{36}$/),
      trackingNumber: '1Z999AA10123456784',
      ...{ reference: null, customerId: null, email: null, phone: null, note: null, metadata: {} },
      status: 'pending',
      currency: 'EUR',
      items: [{ id: expect.any(String), sku: null, ...MUG, total: '27.00' }],
      subtotal: '27.00',
      charges: [],
      total: '27.00',
      requiresShipping: true,
      shippingAddress: {
        name: null,
        company: null,
        line2: null,
        region: null,
        postcode: null,
        phone: null,
        ...ADDRESS,
      },
      billingAddress: null,
      shipments: [],
      shipment: null,
      checkpoints: [],
      timeline: [{ status: 'pending', at: createdAt }],
      version: 2,
      createdAt: expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/),
      updatedAt: createdAt,
      erasedAt: null,
    });

    const steps = [
      ['PUT', 'billing-address', { ...ADDRESS, name: 'Accounts' }, 200],
      ['POST', 'confirm', undefined, 200],
      ['POST', 'ship', { carrier: 'An Post', carrierTrackingNumber: 'CE1' }, 200],
      [
        'POST',
        'checkpoints',
        { description: 'Second', occurredAt: '2026-01-05T12:00:00+01:00' },
        201,
      ],
      [
        'POST',
        'checkpoints',
        { description: 'First', location: 'Athlone', occurredAt: '2026-01-05T09:00:00.5Z' },
        201,
      ],
      ['POST', 'deliver', undefined, 200],
    ];
    let order;
    for (const [index, [method, path, body, status]] of steps.entries()) {
      const answer = await api.send(method, `/orders/${id.toUpperCase()}/${path}`, body);
      expect(answer).toMatchObject({ status, headers: { etag: `"${3 + index}"` } });
      order = answer.body;
      expect(await api.must('GET', `/orders/${id}`)).toEqual(order);
    }
    expect(order.timeline.map(({ status }) => status)).toEqual([
      'pending',
      'confirmed',
      'shipped',
      'delivered',
    ]);
    const parcel = { carrier: 'An Post', carrierTrackingNumber: 'CE1' };
    const checkpoints = [
      {
        description: 'First',
        location: 'Athlone',
        status: null,
        occurredAt: '2026-01-05T09:00:00.500Z',
        localTime: '2026-01-05T09:00:00.5Z',
      },
      {
        description: 'Second',
        location: null,
        status: null,
        occurredAt: '2026-01-05T11:00:00.000Z',
        localTime: '2026-01-05T12:00:00+01:00',
      },
    ];
    expect(await api.must('GET', '/tracking/1z999%20aa10123456784')).toEqual({
      trackingNumber: '1Z999AA10123456784',
      status: 'delivered',
      timeline: order.timeline,
      requiresShipping: true,
      isPartlyShipped: false,
      shipments: [
        {
          ...parcel,
          trackingUrl: null,
          estimatedDelivery: null,
          status: 'delivered',
          shippedAt: order.timeline[2].at,
          deliveredAt: order.timeline[3].at,
          checkpoints,
        },
      ],
      ...parcel,
      checkpoints,
      updatedAt: order.updatedAt,
    });
  });

  test('an order can start empty, with a generated number and the default currency', async () => {
    const { status, body } = await api.post('/orders');
    expect(status).toBe(201);
    expect(body).toMatchObject({ currency: 'USD', total: '0.00', items: [], version: 0 });
    expect(body.trackingNumber).toMatch(/^([0-9A-HJKMNP-TV-Z]{4}-){3}[0-9A-HJKMNP-TV-Z]{4}$/);
    expect((await api.post(`/orders/${body.id}/confirm`)).body.code).toBe('order_incomplete');
  });

  test('items keep their order while others change and go', async () => {
    const { id, items } = await api.order('pending', {
      items: ['a', 'b', 'c'].map((productName) => ({ ...MUG, productName })),
    });
    await api.must('PATCH', `/orders/${id}/items/${items[0].id.toUpperCase()}`, { quantity: 1 });
    await api.must('DELETE', `/orders/${id}/items/${items[1].id}`);
    await api.must('POST', `/orders/${id}/items`, { ...MUG, productName: 'd', unitPrice: 0.1 });
    const order = await api.must('GET', `/orders/${id}`);
    expect(order.items.map((item) => [item.productName, item.total])).toEqual([
      ['a', '4.50'],
      ['c', '27.00'],
      ['d', '0.60'],
    ]);
    expect(order.total).toBe('32.10');
    expect((await api.send('DELETE', `/orders/${id}/items/${items[1].id}`)).body.code).toBe(
      'item_not_found',
    );
  });

  test('a refused command is a problem, and changes nothing', async () => {
    const order = await api.order('shipped');
    const refused = await api.post(`/orders/${order.id}/cancel`);
    expect(refused).toMatchObject({
      status: 409,
      headers: { 'content-type': expect.stringContaining('application/problem+json') },
      body: { status: 409, code: 'invalid_status', detail: expect.stringContaining('shipped') },
    });
    expect(await api.must('GET', `/orders/${order.id}`)).toEqual(order);
    expect((await api.get(`/orders/${UNKNOWN_ID}`)).body.code).toBe('order_not_found');
    expect((await api.post(`/orders/${UNKNOWN_ID}/confirm`)).body.code).toBe('order_not_found');
    expect((await api.get('/orders/not-an-id')).body.errors).toEqual([
      { field: 'id', message: 'must be a UUID' },
    ]);
  });

  test('a deleted order is gone from every answer, and keeps its number', async () => {
    const { id, trackingNumber } = await api.order('cancelled');
    expect(await api.send('DELETE', `/orders/${id}`)).toMatchObject({ status: 204, body: '' });
    const answers = await Promise.all([
      api.get(`/orders/${id}`),
      api.get(`/tracking/${trackingNumber}`),
      api.send('DELETE', `/orders/${id}`),
    ]);
    expect(statusesOf(answers)).toEqual([404, 404, 404]);
    expect(await api.all(`/orders?trackingNumber=${trackingNumber}`)).toEqual([]);
    expect((await api.post('/orders', { trackingNumber })).body.code).toBe('tracking_number_taken');
  });

  test('ETags make reads and changes conditional', async () => {
    const { id } = await api.order();
    const read = (tag) => api.get(`/orders/${id}`, { 'if-none-match': tag });
    const add = (tag) => api.post(`/orders/${id}/items`, MUG, { 'if-match': tag });
    expect(await read('"9", W/"2"')).toMatchObject({ status: 304, headers: { etag: '"2"' } });
    expect((await read('"1"')).status).toBe(200);
    expect((await add('"1"')).body.code).toBe('precondition_failed');
    expect((await add('W/"2"')).status).toBe(412);
    expect((await add('2')).body.errors[0].field).toBe('If-Match');
    expect((await add('"1", "2"')).status).toBe(201);
    expect((await add('*')).body.version).toBe(4);
  });

  test('50 parallel additions to one order all succeed, and all are there', async () => {
    const { id } = await api.must('POST', '/orders');
    const answers = await times(50, (n) =>
      api.post(`/orders/${id}/items`, { ...MUG, sku: `S${n}` }),
    );
    expect(statusesOf(answers)).toEqual(Array(50).fill(201));
    const order = await api.must('GET', `/orders/${id}`);
    expect(new Set(order.items.map(({ sku }) => sku)).size).toBe(50);
    expect(order).toMatchObject({ version: 50, total: '1350.00' });
  });

  test('of two commands with one If-Match, exactly one wins', async () => {
    const { id } = await api.order();
    const answers = await times(2, () =>
      api.post(`/orders/${id}/items`, MUG, { 'if-match': '"2"' }),
    );
    expect(statusesOf(answers)).toEqual([201, 412]);
  });

  test('of 20 parallel creations with one tracking number, exactly one wins', async () => {
    const answers = await times(20, (n) =>
      api.post('/orders', { trackingNumber: 'RACE', customerId: `c${n}` }),
    );
    expect(statusesOf(answers)).toEqual([201, ...Array(19).fill(409)]);
    expect(await api.all('/orders?trackingNumber=race')).toEqual([
      answers.find((a) => a.status === 201).body,
    ]);
  });

  describe('lists', () => {
    test('page newest first, with no order missed or repeated', async () => {
      const made = await times(23, () => api.must('POST', '/orders', { customerId: 'pager' }));
      const key = (order) => order.createdAt + order.trackingNumber;
      made.sort((a, b) => (key(a) < key(b) ? 1 : -1));
      expect(await api.all('/orders?customerId=pager&limit=4')).toEqual(made);
      expect((await api.must('GET', '/orders?customerId=pager&limit=23')).nextCursor).toBeNull();
    });

    test('filter by status and time, and show a write at once', async () => {
      const shipped = await api.order('shipped', { customerId: 'filter' });
      const pending = await api.order('pending', { customerId: 'filter' });
      const found = (query) => api.all(`/orders?customerId=filter&${query}`);
      const day = (order) => order.createdAt.slice(0, 10);
      expect(await found('status=SHIPPED')).toEqual([shipped]);
      expect(await found(`createdFrom=${pending.createdAt}`)).toEqual([pending]);
      expect(await found(`createdTo=${shipped.createdAt.replace('Z', '+00:00')}`)).toEqual([
        shipped,
      ]);
      expect(await found(`createdFrom=${day(shipped)}&createdTo=${day(pending)}`)).toEqual([
        pending,
        shipped,
      ]);
      expect(await found('createdTo=0001-01-01')).toEqual([]);
      expect(await found('createdFrom=9999-12-31')).toEqual([]);
    });

    test('tell customers apart by case, accents and emoji, and keep their text as text', async () => {
      const ids = [
        'ada',
        'Ada',
        'adá',
        'ada😀',
        'ada😎',
        "x' OR 1=1 --",
        '%',
        ':limit $1 @0 ?',
        '長'.repeat(200),
      ];
      const made = await Promise.all(
        ids.map((customerId) => api.must('POST', '/orders', { customerId })),
      );
      for (const order of made) {
        expect(await api.all(`/orders?customerId=${encodeURIComponent(order.customerId)}`)).toEqual(
          [order],
        );
      }
      expect((await api.get(`/orders?customerId=${'x'.repeat(201)}`)).status).toBe(400);
    });
  });

  describe('values', () => {
    test.each([
      'Ünïcödé 日本語 العربية 👩‍👩‍👧‍👦',
      'quotes " \' ` and \\ \\n \\u0000 /',
      'tab\tline\nreturn\r\nend\u2028\u007f\u0085\uffff.',
      '<script>alert(1)</script>',
      '😀'.repeat(100),
      'e\u0301 is not é',
      '0123',
      'null',
    ])('text is kept as sent: %j', async (text) => {
      const { id } = await api.order('pending', {
        items: [{ ...MUG, productName: ` ${text} `, sku: text }],
        shippingAddress: { ...ADDRESS, line1: text, line2: '', region: null },
      });
      const order = await api.must('GET', `/orders/${id}`);
      expect(order.items[0]).toMatchObject({ productName: text, sku: text });
      expect(order.shippingAddress).toMatchObject({ line1: text, line2: null, region: null });
    });

    test.each(['a\u0000b', 'half \ud83d', 'x'.repeat(1001)])(
      'text that some store cannot hold is refused: %#',
      async (text) => {
        const { body } = await api.post('/orders', { items: [{ ...MUG, productName: text }] });
        expect(body).toMatchObject({ status: 400, errors: [{ field: 'items[0].productName' }] });
      },
    );

    test.each([
      ['JPY', '1000000000000000', 1, '1000000000000000'],
      ['USD', '9999999999999.99', 1, '9999999999999.99'],
      ['KWD', '0.001', 1_000_000, '1000.000'],
      ['CLF', 1.1, 3, '3.3000'],
    ])('money is exact: %s %s × %d', async (currency, unitPrice, quantity, total) => {
      const { id } = await api.order('pending', {
        currency,
        items: [{ ...MUG, unitPrice, quantity }],
      });
      expect(await api.must('GET', `/orders/${id}`)).toMatchObject({ total, items: [{ total }] });
    });

    test('times keep their milliseconds from the first year on', async () => {
      const { id } = await api.order('shipped');
      const sent = [
        '0001-01-01T00:00:00.000Z',
        '1500-03-01T01:02:03.007Z',
        '2025-03-30T01:30:00.010Z',
        new Date(Date.now() + 23 * 3600_000).toISOString(),
      ];
      for (const occurredAt of sent.toReversed()) {
        await api.must('POST', `/orders/${id}/checkpoints`, { description: 'x', occurredAt });
      }
      const { checkpoints } = await api.must('GET', `/orders/${id}`);
      expect(checkpoints.map(({ occurredAt }) => occurredAt)).toEqual(sent);
    });

    test('a creation of 500 items fits in any script', async () => {
      const text = '長'.repeat(200);
      const address = {
        name: text,
        line1: text,
        line2: text,
        city: text,
        region: text,
        postcode: text,
        country: 'JP',
      };
      const created = await api.post(
        '/orders',
        {
          customerId: text,
          items: Array(500).fill({
            productName: text,
            sku: text,
            unitPrice: '1000.00',
            quantity: 1_000_000,
          }),
          shippingAddress: address,
          billingAddress: address,
        },
        { 'x-request-id': 'r'.repeat(128), 'idempotency-key': 'largest' },
      );
      expect(created.status).toBe(201);
      const { id } = created.body;
      expect(await api.must('GET', `/orders/${id}`)).toEqual(created.body);
      if (mode !== 'state')
        expect(await api.all(`/orders/${id}/events?limit=200`)).toHaveLength(503);
    });
  });

  describe('Idempotency-Key', () => {
    const keyed = (key) => ({ 'idempotency-key': key });

    test('ten requests at once make one order', async () => {
      const answers = await times(10, () =>
        api.post('/orders', { customerId: 'once' }, keyed('ten')),
      );
      expect(statusesOf(answers)).toEqual(Array(10).fill(201));
      expect(answers.filter((a) => a.headers['idempotent-replayed'] === 'true')).toHaveLength(9);
      const orders = await api.all('/orders?customerId=once');
      expect(orders).toHaveLength(1);
      expect(new Set(answers.map((a) => a.headers.location))).toEqual(
        new Set([`/orders/${orders[0].id}`]),
      );
    });

    test('a repeat has the first status and the order as it now is', async () => {
      const { id } = await api.order();
      const add = (body) =>
        api.post(`/orders/${id}/items`, body, { ...keyed('repeat'), 'if-match': '"2"' });
      expect((await add(MUG)).headers).not.toHaveProperty('idempotent-replayed');
      const confirmed = await api.must('POST', `/orders/${id}/confirm`);
      expect(
        await add({ quantity: 6, sku: null, unitPrice: '4.50', productName: 'Mug' }),
      ).toMatchObject({
        status: 201,
        headers: { 'idempotent-replayed': 'true', etag: '"4"' },
        body: confirmed,
      });
    });

    test('a repeated deletion is still a 204', async () => {
      const { id } = await api.order();
      const remove = () => api.send('DELETE', `/orders/${id}`, undefined, keyed('delete'));
      expect(statusesOf([await remove(), await remove()])).toEqual([204, 204]);
    });

    test('a key is for one request only', async () => {
      const [first, second] = await times(2, () => api.order());
      await api.post(`/orders/${first.id}/items`, MUG, keyed('taken'));
      const answers = await Promise.all([
        api.post(`/orders/${first.id}/items`, { ...MUG, quantity: 1 }, keyed('taken')),
        api.post(`/orders/${second.id}/items`, MUG, keyed('taken')),
        api.post('/orders', {}, keyed('taken')),
      ]);
      expect(answers.map(({ body }) => body.code)).toEqual(Array(3).fill('idempotency_key_reused'));
      expect(await api.must('GET', `/orders/${second.id}`)).toEqual(second);
    });

    test('a refused request does not use up its key', async () => {
      const { id, trackingNumber } = await api.order();
      const ship = () => api.post(`/orders/${id}/ship`, { carrier: 'DHL' }, keyed('later'));
      expect((await api.post('/orders', { trackingNumber }, keyed('later'))).status).toBe(409);
      expect((await ship()).status).toBe(409);
      await api.must('POST', `/orders/${id}/confirm`);
      expect(await ship()).toMatchObject({ status: 200, body: { status: 'shipped' } });
    });
  });

  if (mode === 'state') {
    test('history is refused, never guessed', async () => {
      const { id, createdAt } = await api.must('POST', '/orders');
      for (const path of ['/events', '?version=0', `?asOf=${createdAt}`]) {
        expect((await api.get(`/orders/${id}${path}`)).body).toMatchObject({
          status: 409,
          code: 'history_unavailable',
        });
      }
    });
    return;
  }

  test('history pages through every event, also once the order is deleted', async () => {
    const { id } = await api.order();
    await api.post(`/orders/${id}/cancel`, { reason: 'Twice' }, { 'x-request-id': 'req-7' });
    await api.must('DELETE', `/orders/${id}`);
    const events = await api.all(`/orders/${id}/events?limit=2`);
    expect(events.map(({ type, version }) => `${version} ${type}`)).toEqual([
      '0 OrderCreated',
      '1 ItemAdded',
      '2 ShippingAddressSet',
      '3 OrderCancelled',
      '4 OrderDeleted',
    ]);
    expect(events[1].data).toMatchObject(MUG);
    expect(events[3]).toMatchObject({
      data: { reason: 'Twice' },
      requestId: 'req-7',
      caller: null,
    });
  });

  test('an order can be read as it was, at a version or a time', async () => {
    const created = await api.order();
    const { id } = created;
    await eventually(() => expect(Date.now()).toBeGreaterThan(Date.parse(created.updatedAt)));
    const confirmed = await api.must('POST', `/orders/${id}/confirm`);
    const at = (query) => api.get(`/orders/${id}?${query}`);
    const shifted = (time, ms) => new Date(Date.parse(time) + ms).toISOString();

    expect(await at('version=2')).toMatchObject({ headers: { etag: '"2"' }, body: created });
    expect((await at('version=0')).body).toMatchObject({ items: [], shippingAddress: null });
    expect((await at('version=4')).body.code).toBe('version_not_found');
    expect((await at(`asOf=${created.createdAt}`)).body).toEqual(created);
    expect((await at(`asOf=${shifted(confirmed.updatedAt, -1)}`)).body).toEqual(created);
    expect((await at(`asOf=${confirmed.updatedAt}`)).body).toEqual(confirmed);
    expect((await at(`asOf=${shifted(created.createdAt, -1)}`)).body.code).toBe(
      'version_not_found',
    );
  });
});
