import { follow, now, told } from '../support/changes';
import { ADDRESS, MUG } from '../support/client';
import { CLEAN, runVerify } from '../support/commands';
import { allOf, visit } from '../support/console';
import { browsing } from '../support/console-forms';
import { useService } from '../support/in-process';
import { importing, march, oldOrder } from '../support/old-orders';
import { ARRANGEMENTS, describeEach } from '../support/stores';

const coat = (size, fields = {}) => ({
  ...{ productName: `Coat ${size}`, unitPrice: '40.00', quantity: 1 },
  charges: [{ kind: 'tax', amount: '3.20', rate: '8' }],
  ...fields,
});

describeEach(ARRANGEMENTS)('$mode on $layout', ({ layout, mode }) => {
  const service = useService(layout, { PERSISTENCE: mode });
  const post = ({ id }, path, body) => service.api.must('POST', `/orders/${id}${path}`, body);
  const paid = async (status, items, fields = {}) => {
    const order = await service.api.order(status, { items, ...fields });
    return post(order, '/transactions', { kind: 'capture', amount: order.total });
  };
  const isOnPickList = async ({ id }) =>
    (await service.api.all('/orders?unshipped=true')).some((one) => one.id === id);
  const journalOf = async ({ id }, from, to = from) =>
    (await service.api.all(`/reports/journal?from=${from}&to=${to}`)).filter(
      ({ orderId }) => orderId === id,
    );
  const page = async ({ trackingNumber }) => {
    const { body } = await visit(service.url, `/tracking/${trackingNumber}`);
    return [...allOf('h1', body), ...allOf('h2', body)];
  };

  test("an added item is owed, and is in its day's books", async () => {
    const order = await paid('confirmed', [{ ...MUG, unitPrice: '5.00' }]);
    const add = [{ productName: 'Teapot', unitPrice: '48.00', quantity: 1 }];
    const edited = await post(order, '/edits', { add, occurredAt: march(7) });
    expect(edited).toMatchObject({ total: '78.00', payment: { balance: '48.00' } });
    expect(await journalOf(order, '2024-03-07')).toMatchObject([{ kind: 'edit', total: '48.00' }]);
  });

  test('a swap of the only item is one change, keeps the balance, and is safe to repeat', async () => {
    const { api } = service;
    const order = await paid('confirmed', [coat('M')]);
    const cursor = await now(api);
    const swap = { cancel: [{ itemId: order.items[0].id }], add: [coat('L')] };
    const send = () => api.post(`/orders/${order.id}/edits`, swap, { 'idempotency-key': order.id });
    const [{ status, body }, repeat] = [await send(), await send()];
    expect([status, repeat.body]).toEqual([201, body]);
    expect(body).toMatchObject({ items: [{ productName: 'Coat L' }], payment: order.payment });
    expect(told((await follow(api, cursor)).changes)).toEqual([
      `order.edited ${order.version + 1}`,
    ]);
    if (mode === 'state') return;
    expect((await api.all(`/orders/${order.id}/events`)).at(-1).data).toEqual({
      cancelled: [{ itemId: order.items[0].id, quantity: 1 }],
      changedCharges: [{ index: 0, amount: '0.00' }],
      added: [{ ...coat('L'), sku: null, itemId: body.items[0].id, charges: body.charges }],
      outcome: {},
    });
  });

  test("an exchange leaves nothing owed, and the customer's page follows the new parcel", async () => {
    const order = await paid('delivered', [coat('M')]);
    const items = [{ itemId: order.items[0].id, quantity: 1 }];
    await post(order, '/returns', { items });
    await post(order, '/credits', { items });
    const edited = await post(order, '/edits', { add: [coat('L')] });
    expect(edited).toMatchObject({ status: 'shipped', payment: { balance: '0.00' } });
    expect(edited.shipments[0].items).toEqual(items);
    expect(await isOnPickList(order)).toBe(true);
    const earlier = expect.stringMatching(/^Earlier parcel/);
    expect(await page(order)).toEqual(['Your order is confirmed', earlier]);

    const { shipments } = await post(order, '/shipments', { carrier: 'UPS' });
    expect(shipments[1].items).toEqual([{ itemId: edited.items[1].id, quantity: 1 }]);
    expect(await page(order)).toEqual(['Your order is on its way', expect.any(String), earlier]);
    await post(order, '/checkpoints', { shipmentId: shipments[1].id, status: 'delivered' });
    expect((await page(order))[0]).toBe('Your order has been delivered');
    expect(await isOnPickList(order)).toBe(false);
  });

  test("the customer's page follows an edit that is dated before the first parcel was recorded", async () => {
    const order = await paid('delivered', [coat('M')]);
    await post(order, '/edits', { add: [coat('L')], occurredAt: march(7) });
    await post(order, '/shipments', { carrier: 'UPS' });
    expect((await page(order))[0]).toBe('Your order is on its way');
  });

  test('a replacement at no price is neither owed nor taxed', async () => {
    const charges = [{ kind: 'tax', amount: '5.13' }];
    const order = await paid('delivered', [MUG], { charges });
    const add = [0, 1, 2].map(() => ({ ...MUG, unitPrice: '0', quantity: 1 }));
    await post(order, '/edits', { add });
    const { items, total, payment } = await post(order, '/edits', { add });
    expect([total, payment]).toEqual([order.total, order.payment]);
    expect(items.map(({ tax }) => tax)).toEqual(['5.13', ...Array(6).fill('0.00')]);
  });

  test('a billing address can be corrected until an erasure, and scans do not show the former name', async () => {
    const billingAddress = { ...ADDRESS, name: 'Ida Lindqvist' };
    const order = await service.api.order('delivered', { billingAddress });
    await post(order, '/checkpoints', { description: 'Signed by Lindqvist' });
    const correct = () => service.api.send('PUT', `/orders/${order.id}/billing-address`, ADDRESS);
    expect((await correct()).body.billingAddress.name).toBe(null);
    const { checkpoints } = await service.api.must('GET', `/tracking/${order.trackingNumber}`);
    expect(checkpoints[0].description).toMatch(/^Signed by \W+$/);
    await post(order, '/erase');
    expect((await correct()).body.code).toBe('order_erased');
  });

  test("the console's forms swap and exchange at the same price, and the history names both", async () => {
    const charges = [
      { kind: 'discount', amount: '7.01' },
      { kind: 'tax', amount: '9.04', rate: '8', base: '112.99' },
    ];
    const order = await paid('confirmed', [coat('M', { quantity: 3, charges: [] })], { charges });
    const chosen = { [`items.${order.items[0].id}`]: '1' };
    const act = async (name, typed) => {
      const asked = await (await browsing(service.url).form(order, name)).send(typed);
      expect(asked.words).toMatch(/will be added for 40.6\d \w+, of which 3.0\d \w+ is tax/);
      expect(asked.words).toContain('Nothing is owed either way');
      return (await asked.send()).words;
    };
    await act('edit', { ...chosen, productName: 'Coat S' });
    await post(order, '/ship', { carrier: 'DHL' });
    await post(order, '/deliver');
    const cursor = await now(service.api);
    const words = await act('exchange', { ...chosen, productName: 'Coat L' });
    expect((await follow(service.api, cursor)).changes).toMatchObject([{ type: 'order.edited' }]);
    expect(await service.api.must('GET', `/orders/${order.id}`)).toMatchObject({
      items: [{ quantity: 2, credited: 1 }, { productName: 'Coat S' }, { unshipped: 1 }],
      returns: [{ status: 'received' }],
      payment: { balance: '0.00' },
    });
    if (mode === 'state') return;
    expect(words).toContain('Exchanged 1 × Coat M for 1 × Coat L');
    expect(words).toContain('Edited the order: cancelled 1 × Coat M and added 1 × Coat S');
  });

  test('the edit form takes a price and a tax, and names what is missing', async () => {
    const order = await paid('confirmed', [MUG]);
    const form = await browsing(service.url).form(order, 'edit');
    const mistakesOf = async (typed) => Object.keys((await form.send(typed)).mistakes);
    const pot = { productName: 'Pot', unitPrice: '10,00' };
    expect(await mistakesOf({})).toEqual(['productName']);
    expect(await mistakesOf({ productName: 'Pot' })).toEqual(['unitPrice']);
    expect(await mistakesOf({ ...pot, rate: '19' })).toEqual(['tax']);
    expect(await mistakesOf({ ...pot, discount: '11' })).toEqual(['discount']);
    await (
      await form.send({ ...pot, quantity: '2', discount: '1', tax: '3.61', rate: '19' })
    ).send();
    expect(await service.api.must('GET', `/orders/${order.id}`)).toMatchObject({
      charges: [{ amount: '1.00' }, { amount: '3.61', base: '19.00', rate: '19' }],
      payment: { balance: '22.61' },
    });
  });

  test("an old order's refund, credit and return count on their own days", async () => {
    const items = [{ index: 0, quantity: 1 }];
    const cursor = await now(service.api);
    const old = oldOrder('REFUNDED', {
      items: [{ ...MUG, unitPrice: '52.50', quantity: 2 }],
      transactions: [
        { kind: 'capture', amount: '105.00' },
        { kind: 'refund', amount: '52.50', occurredAt: march(12) },
      ],
      returns: [{ items, occurredAt: march(10) }],
      credits: [{ items, occurredAt: march(11) }],
    });
    const [{ id }] = await importing(service.api, old);
    expect(await service.api.must('GET', `/orders/${id}`)).toMatchObject({
      payment: { credited: '52.50', balance: '0.00' },
      returns: [{ receivedAt: march(10) }],
    });
    expect(await journalOf({ id }, '2024-03-03', '2024-03-31')).toMatchObject([
      { kind: 'credit', credited: '52.50', occurredAt: march(11) },
      { kind: 'refund', refunded: '52.50', occurredAt: march(12) },
    ]);
    expect((await follow(service.api, cursor)).changes).toMatchObject([{ type: 'order.imported' }]);
  });

  test('untidy old orders are stored, and none is on the pick list', async () => {
    const results = await importing(
      service.api,
      oldOrder('NAME', { billingAddress: { name: 'Nora Walsh' }, shippingAddress: {} }),
      oldOrder('LATE', { deliveredAt: null, cancelledAt: march(4) }),
      oldOrder('SHORT', {
        items: [
          { ...MUG, quantity: 2, cancelled: 2 },
          { ...MUG, quantity: 4 },
        ],
        shipments: [{ carrier: 'DHL', items: [{ index: 1 }] }],
        transactions: [
          { kind: 'capture', amount: '27.00' },
          { kind: 'refund', amount: '9.00', occurredAt: march(2) },
        ],
        deliveredAt: null,
      }),
    );
    const orders = await Promise.all(
      results.map(({ id }) => service.api.must('GET', `/orders/${id}`)),
    );
    expect(orders).toMatchObject([
      { billingAddress: { name: 'Nora Walsh', line1: null }, shippingAddress: null },
      { status: 'cancelled', shipments: [{ carrier: 'An Post' }] },
      { status: 'shipped', total: '18.00', credits: [], payment: { balance: '0.00' } },
    ]);
    for (const order of orders) {
      expect(await isOnPickList(order)).toBe(false);
      expect((await visit(service.url, `/console/orders/${order.id}`)).status).toBe(200);
    }
  });

  if (mode !== 'state')
    test('the rows of all these agree with their streams', async () => {
      expect(await runVerify({ ...service.stores.env, PERSISTENCE: mode })).toMatchObject(CLEAN);
    });
});
