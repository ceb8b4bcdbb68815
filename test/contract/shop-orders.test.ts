import { ADDRESS, MUG } from '../support/client';
import { serving, useService } from '../support/in-process';
import { ARRANGEMENTS, LAYOUTS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const priced = (unitPrice) => [{ productName: 'Lamp', unitPrice, quantity: 1 }];
const ids = (orders) => orders.map(({ id }) => id);

describe.each(ARRANGEMENTS)("shops' orders: $mode on $layout", ({ layout, mode }) => {
  const service = useService(layout, { PERSISTENCE: mode, STORE_TIMEOUT_MS: '20000' });
  let api;
  beforeAll(() => (api = service.api));

  /** The order as the aggregate and the rows both give it back. */
  async function stored({ id, trackingNumber }) {
    const order = await api.must('GET', `/orders/${id}`);
    expect(await api.all(`/orders?trackingNumber=${trackingNumber}`)).toEqual([order]);
    return order;
  }

  test.each([
    [
      'postage and tax',
      '18.00',
      '29.35',
      [
        { kind: 'shipping', amount: '10.00' },
        { kind: 'tax', amount: '1.35' },
      ],
    ],
    [
      'a voucher for all of it',
      '4.50',
      '0.00',
      [{ kind: 'discount', amount: '4.50', label: 'TENOFF' }],
    ],
    ['a voucher for more', '4.50', '0.00', [{ kind: 'discount', amount: '10.00' }]],
    ['VAT in the price', '120.00', '120.00', [{ kind: 'tax', amount: '20.00', included: true }]],
  ])('an order with %s keeps its total', async (_name, subtotal, total, charges) => {
    const order = await stored(await api.order('pending', { items: priced(subtotal), charges }));
    expect(order).toMatchObject({ subtotal, total });
    expect(order.charges).toEqual(
      charges.map((charge) => ({ label: null, included: false, ...charge })),
    );
  });

  test('charges are replaced whole, unless the order is cancelled', async () => {
    const order = await api.order('shipped', { charges: [{ kind: 'tax', amount: 5 }] });
    const put = (charges) => api.send('PUT', `/orders/${order.id}/charges`, { charges });
    expect((await put([{ kind: 'fee', amount: 0.5 }])).body.total).toBe('27.50');
    await put([]);
    expect(await stored(order)).toMatchObject({ total: '27.00', charges: [] });
    await api.must('POST', `/orders/${order.id}/deliver`);
    expect((await put([{ kind: 'tax', amount: 2 }])).body.total).toBe('29.00');
    const { id } = await api.order('cancelled');
    const refused = await api.send('PUT', `/orders/${id}/charges`, { charges: [] });
    expect(refused.body.code).toBe('invalid_status');
  });

  test("contact details and the shop's number are kept, and find the order", async () => {
    const details = {
      reference: '#1001',
      email: 'Ada+shop@Example.com',
      phone: '555-625-1199',
      note: '長'.repeat(1000),
      metadata: JSON.parse('{"__proto__": "x", "gift wrap": "", "a.b": "\\"😀\\" \\\\"}'),
    };
    const first = await api.order('pending', details);
    const second = await api.order('shipped', { reference: '#1001' });
    const { metadata, ...rest } = details;
    expect(await stored(first)).toMatchObject(rest);
    expect(Object.entries((await stored(first)).metadata)).toEqual(Object.entries(metadata));
    expect(ids(await api.all('/orders?reference=%231001&limit=1')).sort()).toEqual(
      ids([first, second]).sort(),
    );
    expect(ids(await api.all('/orders?reference=%231001&status=shipped'))).toEqual([second.id]);
    expect(await api.all('/orders?reference=1001')).toEqual([]);
    expect(await api.all('/orders?email=ada+shop@example.COM')).toEqual([first]);
  });

  test.each([
    ['Zoë@Münster.example', 'ZOË@MÜNSTER.EXAMPLE', 'zoe@munster.example'],
    ['straße@x.example', 'STRASSE@x.example', 'strase@x.example'],
    ['ΟΔΟΣ@x.example', 'οδοσ@x.example', 'οδο@x.example'],
    ['İpek@x.example', 'ipek@x.example', '_pek@x.example'],
    [`${'ΐ'.repeat(250)}@x.y`, `${'ΐ'.repeat(250)}@X.Y`, `${'ΐ'.repeat(250)}@x.z`],
  ])('an e-mail address is found in any letter case: %#', async (email, same, other) => {
    const order = await api.must('POST', '/orders', { email });
    expect(await api.all(`/orders?email=${encodeURIComponent(same)}`)).toEqual([order]);
    expect(await api.all(`/orders?email=${encodeURIComponent(other)}`)).toEqual([]);
  });

  test('details change in any status, and null clears', async () => {
    const order = await api.order('delivered', {
      email: 'old@x.example',
      note: 'Ring',
      phone: '1',
      metadata: { a: 'b' },
    });
    const patch = (body, headers = {}) => api.send('PATCH', `/orders/${order.id}`, body, headers);
    const changes = { email: 'new@x.example', customerId: 'c9', note: null, metadata: null };
    const key = { 'idempotency-key': 'details' };
    await patch(changes, key);
    const changed = await stored(order);
    expect(changed).toMatchObject({
      ...changes,
      metadata: {},
      phone: '1',
      version: order.version + 1,
    });
    expect(changed.metadata).toEqual({});
    expect(await api.all('/orders?email=old@x.example')).toEqual([]);
    expect(await api.all('/orders?email=new@x.example')).toEqual([changed]);

    expect((await patch({})).body).toEqual(changed);
    expect((await patch(changes, key)).headers['idempotent-replayed']).toBe('true');
    expect((await patch({ ...changes, note: undefined }, key)).status).toBe(422);
  });

  test('a download is confirmed and delivered with no address', async () => {
    const order = await api.must('POST', '/orders', { items: [MUG], requiresShipping: false });
    await api.must('POST', `/orders/${order.id}/confirm`);
    await api.must('POST', `/orders/${order.id}/deliver`);
    expect(await stored(order)).toMatchObject({
      requiresShipping: false,
      shipments: [],
      timeline: [{ status: 'pending' }, { status: 'confirmed' }, { status: 'delivered' }],
    });
    const scan = await api.post(`/orders/${order.id}/checkpoints`, { description: 'Left' });
    expect(scan.body.code).toBe('invalid_status');
  });

  test('an order of 2018 has its own dates, and its history goes by when it was recorded', async () => {
    const days = [1, 2, 3, 4].map((day) => `2018-03-0${day}T10:00:00.000Z`);
    const created = await api.order('pending', { createdAt: '2018-03-01T05:00:00-05:00' });
    const path = `/orders/${created.id}`;
    await api.must('POST', `${path}/confirm`, { occurredAt: days[1] });
    await api.must('POST', `${path}/ship`, { carrier: 'UPS', occurredAt: days[2] });
    await api.must('POST', `${path}/deliver`, { occurredAt: days[3] });
    const order = await stored(created);
    expect(order.timeline.map(({ at }) => at)).toEqual(days);
    expect(order).toMatchObject({
      createdAt: days[0],
      shipment: { shippedAt: days[2], deliveredAt: days[3] },
    });
    expect(await api.all('/orders?createdTo=2018-03-01')).toEqual([order]);

    const { id } = await api.order();
    const cancel = (occurredAt) => api.post(`/orders/${id}/cancel`, { occurredAt });
    expect((await cancel('2062-01-01T00:00:00Z')).body.errors[0].field).toBe('occurredAt');
    expect((await cancel(days[0])).body.timeline[1]).toEqual({ status: 'cancelled', at: days[0] });

    if (mode === 'state') return;
    expect((await api.get(`${path}?asOf=${days[3]}`)).body.code).toBe('version_not_found');
    expect(await api.must('GET', `${path}?asOf=${created.updatedAt}`)).toEqual(created);
    expect((await api.all(`${path}/events`)).at(-1)).toMatchObject({
      occurredAt: order.updatedAt,
      data: { occurredAt: days[3] },
    });
  });

  test('Kosovo, a company, a long name and 1,100 lines are accepted', async () => {
    const address = { ...ADDRESS, country: 'XK', company: 'Harbour Café', phone: '+383 1' };
    const items = [230, 1000].map((length) => ({ ...MUG, productName: '長'.repeat(length) }));
    const sent = {
      items: [...items, ...Array(1098).fill(MUG)],
      shippingAddress: address,
      billingAddress: address,
    };
    expect(await stored(await api.order('pending', sent))).toMatchObject(sent);
  });

  test('an order that would outgrow one append is refused by name, and nothing is stored', async () => {
    const long = '長'.repeat(1000);
    const items = Array(300).fill({ ...MUG, productName: long });
    expect((await api.post('/orders', { trackingNumber: 'HUGE', items })).body).toMatchObject({
      status: 409,
      code: 'order_too_large',
    });
    expect((await api.get('/tracking/HUGE')).status).toBe(404);

    const order = await api.order('shipped', { items: items.slice(150) });
    const checkpoints = Array(150).fill({ description: long });
    const put = await api.send(
      'PUT',
      `/orders/${order.id}/shipments/${order.shipment.id}/checkpoints`,
      { checkpoints },
    );
    expect(put.body.code).toBe('order_too_large');
    expect(await stored(order)).toEqual(order);
  });

  test('a generated number is found however its hyphens are typed', async () => {
    const { trackingNumber } = await api.order();
    const typings = [' ', '', '–'].map((gap) => trackingNumber.replaceAll('-', gap).toLowerCase());
    for (const typed of [...typings, `#${trackingNumber}`, `# ${typings[0]}`].map(
      encodeURIComponent,
    )) {
      expect(await api.must('GET', `/tracking/${typed}`)).toMatchObject({ trackingNumber });
      expect(await api.all(`/orders?trackingNumber=${typed}`)).toMatchObject([{ trackingNumber }]);
    }
    const own = await api.order('pending', { trackingNumber: typings[1] });
    expect((await api.must('GET', `/tracking/${typings[1]}`)).trackingNumber).toBe(
      own.trackingNumber,
    );
  });
});

for (const layout of LAYOUTS.filter((layout) => /grpc|eventstore/.test(layout))) {
  test(`2,000 items, 100 parcels and 1,000 scans fit together, as events and as an import: ${layout}`, async () => {
    const env = {
      ...(await fresh(layout)).env,
      STORE_TIMEOUT_MS: '20000',
      PERSISTENCE: 'events',
    };
    const items = Array.from({ length: 2000 }, (_, n) => ({
      productName: `Stoneware mug with a handle, glazed, 350 ml, no. ${n}`,
      sku: `MUG-STONE-350-${n}`,
      unitPrice: '14.50',
      quantity: 12,
    }));
    const checkpoints = Array.from({ length: 1000 }, (_, n) => ({
      description: `Arrived at the regional distribution centre ${n}`,
      location: 'SAN FRANCISCO, CA 94124',
      status: 'in_transit',
      occurredAt: '2026-03-02T17:30:00-08:00',
    }));
    const order = await serving(env, (api) =>
      api.must('POST', '/orders', { items, shippingAddress: ADDRESS }),
    );
    const path = `/orders/${order.id}`;

    const full = await serving({ ...env, PERSISTENCE: 'state' }, async (api) => {
      const refusal = async (what, body) => (await api.post(`${path}/${what}`, body)).body.code;
      expect(await refusal('items', MUG)).toBe('too_many_items');
      let last = await api.must('POST', `${path}/confirm`);
      for (let n = 0; n < 100; n++) {
        last = await api.must('POST', `${path}/shipments`, {
          carrier: 'USPS',
          carrierTrackingNumber: `94001108988250225794${n}`,
          trackingUrl: `https://carrier.example/track?number=94001108988250225794${n}`,
          items: order.items.slice(n * 20, n * 20 + 20).map(({ id }) => ({ itemId: id })),
        });
      }
      const shipmentId = last.shipment.id;
      last = await api.must('PUT', `${path}/shipments/${shipmentId}/checkpoints`, {
        checkpoints,
      });
      expect(await refusal('shipments', { carrier: 'USPS' })).toBe('too_many_shipments');
      expect(await refusal('checkpoints', { description: 'One more', shipmentId })).toBe(
        'too_many_checkpoints',
      );
      return last;
    });
    expect([full.items, full.shipments, full.checkpoints].map(({ length }) => length)).toEqual([
      2000, 100, 1000,
    ]);
    expect(await serving(env, (api) => api.must('GET', path))).toEqual(full);
  }, 180_000);
}
