import { ADDRESS, clientFor, MUG } from '../support/client';
import { signIn } from '../support/console';
import { browsing, offersIn } from '../support/console-forms';
import { useService } from '../support/in-process';
import { randomFrom } from '../support/random';

const ROLES = { rita: 'read', wes: 'write', ada: 'admin' };
const secretOf = (name) => `${name}-has-a-long-secret`;
const bearer = (name) => ({ authorization: `Bearer ${secretOf(name)}` });
const service = useService('sqlite', {
  API_KEYS: Object.entries(ROLES)
    .map(([name, role]) => `${name}:${role}:${secretOf(name)}`)
    .join(),
  SHOP_TIME_ZONE: 'Europe/Berlin',
});
const JUG = { ...MUG, productName: 'Jug', quantity: 2 };

let api, wes;
beforeAll(async () => {
  api = clientFor(service.url, bearer('ada'));
  const { cookie } = await signIn(service.url, { key: secretOf('wes') });
  wes = browsing(service.url, { cookie, 'sec-fetch-site': 'same-origin' });
});
const now = ({ id }) => api.must('GET', `/orders/${id}`);
const send = async (order, name, typed) => (await wes.form(order, name)).send(typed);

test('an order goes from pending to a refund by forms alone, and the history names the person', async () => {
  const order = await api.order('pending', {
    items: [MUG, JUG],
    createdAt: '2026-06-30T10:00:00Z',
    phone: '111',
    charges: [{ kind: 'tax', amount: '5.75', rate: '19', included: true }],
  });
  const [mug, jug] = order.items.map(({ id }) => id);
  const act = async (name, typed = {}, isAsked = false) => {
    const page = await send(order, name, typed);
    const { words } = isAsked ? await page.send() : page;
    expect([name, words]).toEqual([name, expect.stringContaining('Your change is saved.')]);
    return now(order);
  };
  await act('contact', { email: 'nora@example.com', phone: '' });
  await act('shipping-address', { line1: '2 Sea Road' });
  await act('billing-address', { ...ADDRESS, country: 'XK' });
  await act('confirm');
  await act('cancel-item', { itemId: jug, quantity: '1' }, true);
  await act('payment', { amount: '31,50', method: 'cash', occurredAt: '2026-07-01T12:00' });
  const { shipments } = await act('parcel', { carrier: 'DHL', [`items.${jug}`]: '0' });
  await act(`correct-parcel/${shipments[0].id}`, { carrierTrackingNumber: 'JD1' });
  const boxed = await act('box', { carrier: 'DPD' });
  await act(`cancel-parcel/${boxed.shipments[1].id}`);
  const { returns } = await act('return', { [`items.${mug}`]: '2', status: 'requested' });
  await act(`receive-return/${returns[0].id}`);
  await act('credit', { [`items.${mug}`]: '2', 'taxes.19': '1,44' });
  const { transactions } = await act('refund', { amount: '$9', status: 'pending' });
  const done = await act(`correct-transaction/${transactions[1].id}`, { status: 'succeeded' });

  expect(done).toMatchObject({
    email: 'nora@example.com',
    phone: null,
    shippingAddress: { line1: '2 Sea Road', city: 'Galway' },
    billingAddress: { country: 'XK' },
    items: [{ returned: 2 }, { quantity: 1, unshipped: 1 }],
    shipments: [{ carrier: 'DHL', carrierTrackingNumber: 'JD1' }, { status: 'cancelled' }],
    transactions: [{ method: 'cash', occurredAt: '2026-07-01T10:00:00.000Z' }, { kind: 'refund' }],
    credits: [{ amount: '9.00', taxes: [{ rate: '19', amount: '1.44' }] }],
    payment: { status: 'partially_refunded', balance: '0.00' },
  });
  await act(`remove-credit/${done.credits[0].id}`);
  expect(await act(`cancel-return/${returns[0].id}`)).toMatchObject({
    credits: [],
    returns: [{ status: 'cancelled' }],
  });
  const events = (await api.all(`/orders/${order.id}/events`)).slice(order.version + 1);
  expect(events.map(({ caller }) => caller)).toEqual(Array(17).fill('wes'));
});

test.each([
  ['pending', 'confirm cancel contact charges payment credit shipping-address billing-address'],
  [
    'confirmed',
    'cancel contact edit charges cancel-item payment credit parcel shipping-address billing-address',
  ],
  [
    'shipped',
    'deliver contact edit charges payment credit correct-parcel cancel-parcel box return exchange billing-address',
  ],
  [
    'delivered',
    'erase contact edit charges payment credit correct-parcel return exchange billing-address',
  ],
  ['cancelled', 'erase contact payment billing-address'],
])('an order that is %s offers an admin: %s', async (status, offers) => {
  const order = await api.order(status);
  const to = async (name, query = '') =>
    offersIn(await browsing(service.url, bearer(name)).open(`/console/orders/${order.id}${query}`));
  expect((await to('ada')).join(' ')).toBe(offers);
  expect((await to('wes')).join(' ')).toBe(offers.replace('erase ', ''));
  expect([await to('rita'), await to('ada', '?version=1')]).toEqual([[], []]);
});

test('whatever is offered can be done, in any sequence', async () => {
  const { pick } = randomFrom(27);
  const ada = browsing(service.url, bearer('ada'));
  for (let round = 0; round < 15; round++) {
    const order = await api.order(pick(['pending', 'confirmed', 'shipped', 'delivered']), {
      currency: pick(['EUR', 'JPY', 'KWD']),
      items: [MUG, JUG].map((item) => ({ ...item, unitPrice: '400' })),
    });
    let page = await ada.form(order);
    for (let step = 0; step < 12; step++) {
      const path = pick(page.body.match(/(?<=href=")\/console\/orders\/[\w-]+\/[^"]+/g));
      const form = await ada.open(path);
      const [line] = Object.keys(form.values).filter((name) => name.startsWith('items.'));
      const [itemId] = /(?<=<option value=")[\da-f-]{36}/.exec(form.body) ?? [];
      const typed = { ...ADDRESS, amount: '1', carrier: 'DHL', quantity: '1', itemId };
      if (path.endsWith('/charges')) Object.assign(typed, { kind: 'fee' });
      if (/\/(edit|exchange)$/.test(path))
        Object.assign(typed, { productName: 'Lid', unitPrice: '5' });
      page = await form.send({ ...typed, ...(line && { [line]: '1' }) });
      if (page.values.confirmed) page = await page.send();
      expect([path, page.mistakes, page.path]).toEqual([
        path,
        {},
        expect.stringContaining('result='),
      ]);
    }
  }
});

test.each([
  [
    'contact',
    { email: 'nora', note: 'n'.repeat(1001) },
    { email: 'must be an e-mail address', note: 'at most 1000' },
  ],
  [
    'shipping-address',
    { city: ' ', country: '' },
    { city: 'City is required.', country: 'Country is required.' },
  ],
  [
    'payment',
    { amount: '1,2,3', occurredAt: '2026-03-29T02:30' },
    { amount: 'such as 12.50', occurredAt: "the shop's clocks" },
  ],
  ['payment', { amount: '1', occurredAt: '2999-01-01T00:00' }, { occurredAt: 'a day ahead' }],
  ['payment', { amount: '1', reference: 'pay_1' }, { reference: 'has succeeded with 10.00' }],
  ['refund', { amount: '10,01' }, { amount: '10.00 is not refunded' }],
  ['refund', {}, { amount: 'Amount is required, as the shop owes nothing.' }],
  ['refund', { isGesture: 'yes' }, { amount: 'required for a gesture' }],
  ['charges', { amount: '1' }, { kind: 'is required' }],
  ['charges', { kind: 'tax', amount: '1', rate: '19%' }, { rate: 'must be a percentage' }],
  [
    'charges',
    { kind: 'discount', amount: '1', on: 'shipping' },
    { on: 'needs a charge of the kind' },
  ],
  ['credit', {}, { amount: 'Amount is required unless there are items or shipping.' }],
  ['credit', { amount: '28' }, { amount: 'Only 27.00' }],
  ['cancel-item', { quantity: '7' }, { quantity: 'Mug has 6 of 6 unshipped.' }],
  ['cancel-item', {}, { quantity: 'No item would be left' }],
  [
    'parcel',
    { MUG: '7', trackingUrl: 'javascript:1' },
    { MUG: 'from 0 to 6', carrier: 'required', trackingUrl: 'http://' },
  ],
  ['parcel', { MUG: '', carrier: 'DHL' }, { items: 'Contents must name an item.' }],
])('in the form %s, mistakes are shown at their fields (%#)', async (name, typed, mistakes) => {
  const transactions = [{ kind: 'capture', amount: '10', reference: 'pay_1' }];
  const order = await api.order('confirmed', { transactions });
  const named = (fields, convert) =>
    Object.fromEntries(
      Object.entries(fields).map(([field, value]) => [
        field.replace('MUG', `items.${order.items[0].id}`),
        convert(value),
      ]),
    );
  const page = await send(order, name, named(typed, String));
  expect(page.mistakes).toEqual(named(mistakes, expect.stringContaining));
  expect(page.values).toMatchObject(named(typed, String));
  expect((await now(order)).version).toBe(order.version);
});

describe('the forms do the sums', () => {
  const sell = () =>
    api.order('confirmed', {
      items: [MUG, JUG],
      charges: [
        { kind: 'shipping', amount: '4' },
        { kind: 'tax', amount: '4', rate: '10', base: '40' },
      ],
      transactions: [{ kind: 'capture', amount: '44' }],
    });

  test.each(['credit', 'refund'])('of a %s, for units and the shipping', async (name) => {
    const order = await sell();
    const page = await wes.form(order, name);
    expect(page.words).toContain('Jug Each is worth 4.95 USD, of which 0.45 USD is tax. of 2');
    expect(page.words).toContain('The shipping It is worth 4.40 USD, of which 0.40 USD is tax.');
    await page.send({ [`items.${order.items[1].id}`]: '1', shipping: 'yes' });
    expect(await now(order)).toMatchObject({
      credits: [{ amount: '9.35', shipping: true, taxes: [{ amount: '0.85', base: '8.50' }] }],
      payment: { balance: name === 'refund' ? '0.00' : '-9.35' },
    });
    expect((await wes.form(order, name)).words).not.toContain('The shipping It');
  });

  test.each([
    ['a cancellation that follows', {}, '0.00'],
    ['a gesture', { isGesture: 'yes' }, '-4.95'],
  ])('of a refund that is for %s', async (_for, typed, balance) => {
    const order = await sell();
    await send(order, 'refund', { amount: '4,95', ...typed });
    await (await send(order, 'cancel-item', { itemId: order.items[1].id, quantity: '1' })).send();
    expect((await now(order)).payment.balance).toBe(balance);
    await send(order, 'refund');
    expect((await now(order)).payment).toMatchObject({ balance: '0.00' });
  });

  test.each([
    ['nothing', [], '44.00'],
    ['a part', [{ amount: '4' }], '40.00'],
    ['a part that is still pending', [{ amount: '4', status: 'pending' }], '40.00'],
  ])('of a refund for a cancelled order, with %s refunded', async (_what, refunds, amount) => {
    const order = await sell();
    const url = `/orders/${order.id}`;
    for (const refund of refunds)
      await api.must('POST', `${url}/transactions`, { kind: 'refund', ...refund });
    await api.must('POST', `${url}/cancel`);
    await send(order, 'refund');
    const { transactions, credits } = await now(order);
    expect([transactions.at(-1), credits]).toMatchObject([{ kind: 'refund', amount }, []]);
  });

  test('of a refund for a unit that is credited already, and credit no other', async () => {
    const order = await sell();
    const jug = { [`items.${order.items[1].id}`]: '1' };
    await send(order, 'credit', jug);
    for (const amount of ['', '4.95']) {
      const { mistakes } = await send(order, 'refund', { ...jug, amount });
      expect(mistakes).toEqual({ amount: expect.stringContaining('owes already') });
    }
    await send(order, 'refund', { ...jug, amount: '9.90' });
    expect((await now(order)).payment).toMatchObject({ credited: '9.90', balance: '0.00' });
  });

  test('of charges that are corrected, removed and added', async () => {
    const order = await sell();
    const itemId = order.items[1].id;
    expect((await send(order, 'charges')).words).toContain('Nothing was changed');
    const [postage, tax, base] = figuresIn(await wes.form(order, 'charges'));
    const typed = {
      [postage]: '',
      [tax]: '3,50',
      [base]: '35',
      kind: 'discount',
      on: itemId,
    };
    const tooMuch = await send(order, 'charges', { ...typed, amount: '10' });
    expect(tooMuch.mistakes).toEqual({ amount: expect.stringContaining('at most 9.00') });
    expect((await tooMuch.send({ amount: '1' })).words).toContain('Discount, for Jug −1.00');
    expect((await now(order)).charges).toMatchObject([
      { kind: 'tax', amount: '3.50', base: '35.00', rate: '10' },
      { kind: 'discount', amount: '1.00', itemId },
    ]);
  });
});

const figuresIn = ({ values }) =>
  Object.keys(values).filter((name) => /^(amounts|bases)\./.test(name));

test("a corrected amount stays with its charge when a colleague's change moves that in the list", async () => {
  const charges = ['shipping', 'fee', 'tax'].map((kind, n) => ({ kind, amount: `${n + 1}.00` }));
  const order = await api.order('confirmed', { charges });
  const page = await wes.form(order, 'charges');
  await api.must('PUT', `/orders/${order.id}/charges`, { charges: charges.slice(1) });
  await (await page.send({ [figuresIn(page)[1]]: '9' })).send();
  expect((await now(order)).charges).toMatchObject([{ kind: 'fee', amount: '9.00' }, charges[2]]);
});

test('an order is marked as delivered, at a time, after a question', async () => {
  const order = await api.order('shipped', { createdAt: '2026-06-30T10:00:00Z' });
  await (await send(order, 'deliver', { occurredAt: '2026-07-01T12:00' })).send();
  expect((await now(order)).timeline.at(-1)).toEqual({
    status: 'delivered',
    at: '2026-07-01T10:00:00.000Z',
  });
});

test('an ambiguous amount is asked about, and the answer outlasts another mistake', async () => {
  const order = await api.order('pending', { currency: 'KWD' });
  const asked = await send(order, 'payment', { amount: '1.250' });
  expect(asked.words).toMatch(/Do you mean 1\.250 KWD.* 1250 KWD/);
  const wrong = await asked.send({ 'meant.amount': '1.250', method: 'm'.repeat(201) });
  expect(Object.keys(wrong.mistakes)).toEqual(['method']);
  await wrong.send({ method: 'cash' });
  expect((await now(order)).transactions).toMatchObject([{ amount: '1.250' }]);
});

test('a form that is sent as it came changes nothing, whatever the order holds', async () => {
  const odd = 'One\r\ntwo\rthree\t"<b>&amp;';
  const order = await api.order('pending', {
    note: odd,
    shippingAddress: { ...ADDRESS, line2: odd },
  });
  for (const name of ['contact', 'shipping-address']) {
    expect((await send(order, name)).words).toContain('Nothing was changed');
  }
  expect((await now(order)).version).toBe(order.version);
});

test('cancelling asks first, and asks again if the order changes before the answer', async () => {
  const order = await api.order('confirmed');
  const question = await send(order, 'cancel', { reason: 'Ordered twice' });
  expect(question.words).toContain('This cannot be undone');
  await api.must('POST', `/orders/${order.id}/transactions`, { kind: 'capture', amount: '27' });
  const conflict = await question.send();
  expect(conflict).toMatchObject({ status: 409, values: { reason: 'Ordered twice' } });
  const again = await conflict.send();
  expect(again.words).toContain('The shop will owe the customer 27.00 USD');
  expect((await now(order)).status).toBe('confirmed');
  await again.send();
  expect(await now(order)).toMatchObject({ status: 'cancelled' });
  expect((await wes.form(order)).words).toContain('Reason for cancelling Ordered twice');
});

test.each([
  ['POST', '/cancel', 'the order is cancelled'],
  ['DELETE', '', 'has been deleted'],
])(
  'a form that a colleague overtook with %s %s says why it is closed',
  async (method, path, why) => {
    const order = await api.order();
    const page = await wes.form(order, 'shipping-address');
    await api.must(method, `/orders/${order.id}${path}`);
    const closed = await page.send({ city: 'Cork' });
    expect(closed).toMatchObject({ status: 409, values: { city: 'Cork' } });
    expect(closed.words).toContain(why);
    expect(closed.body).not.toContain('Save the address');
    expect((await wes.form(order, 'shipping-address')).status).toBe(409);
  },
);

test('an item that a colleague has cancelled is not replaced by another', async () => {
  const order = await api.order('confirmed', { items: [MUG, JUG] });
  const page = await wes.form(order, 'cancel-item');
  const itemId = order.items[1].id;
  await api.must('POST', `/orders/${order.id}/items/${itemId}/cancel`);
  const conflict = await page.send({ itemId, quantity: '1' });
  expect((await conflict.send()).mistakes).toEqual({ itemId: 'Item is required.' });
});

test('the form of an order with the most items works, and one with more fields is refused', async () => {
  const order = await api.order('confirmed', { items: Array(2000).fill(MUG) });
  const page = await wes.form(order, 'parcel');
  const more = Object.fromEntries(Array.from({ length: 300 }, (_, n) => [n, '']));
  expect((await page.send({ carrier: 'DHL', ...more })).words).toContain('too many fields');
  expect((await page.send({ carrier: 'DHL' })).words).toContain('Your change is saved');
});

test('no other site can post a form, nor can too low a role', async () => {
  const order = await api.order('delivered');
  const page = await wes.form(order, 'contact');
  for (const headers of [
    { 'sec-fetch-site': 'cross-site' },
    { 'sec-fetch-site': 'same-site' },
    { 'sec-fetch-site': '', origin: 'https://other.example' },
    { 'sec-fetch-site': '', origin: 'null' },
    { cookie: (await signIn(service.url, { key: secretOf('rita') })).cookie },
  ]) {
    expect([headers, (await page.send({ note: 'x' }, headers)).status]).toEqual([headers, 403]);
  }
  const erasure = await browsing(service.url, bearer('ada')).form(order, 'erase');
  expect((await erasure.send({}, bearer('wes'))).status).toBe(403);
  expect((await wes.form(order, 'erase')).status).toBe(403);
  expect((await browsing(service.url, bearer('rita')).form(order, 'contact')).status).toBe(403);
  expect((await now(order)).version).toBe(order.version);
});

test.each([
  ['?utm_source=mail&fbclid=1&utm_content=50%', 200],
  ['/contact?utm_source=a&utm_source=b', 200],
  ['/constructor', 404],
  ['/correct-parcel', 404],
  ['/contact/00000000-0000-4000-8000-000000000000', 404],
  ['/correct-parcel/00000000-0000-4000-8000-000000000000', 409],
  ['/contact?version=x', 400],
])("an order's address with %s is answered with %i", async (rest, status) => {
  const { id } = await api.order();
  expect((await wes.open(`/console/orders/${id}${rest}`)).status).toBe(status);
});
