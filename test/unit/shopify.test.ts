import 'reflect-metadata';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toOrderView } from '../../src/api/orders/order-view';
import { FileImport } from '../../src/cli/import-orders/file-import';
import { shopify } from '../../src/cli/import-orders/shopify/shopify';
import { toFilterColumns } from '../../src/infrastructure/orders/search-mapping';
import { randomFrom } from '../support/random';
import { cents, sum } from '../support/random-sales';
import { COLUMNS, csvOf, line, respelt, shopifyOrder } from '../support/shopify-files';
import { temporaryFolder } from '../support/stores';

const folder = temporaryFolder();
afterAll(folder.remove);

/** The orders that a file gives, as the API would show them, with its refusals and warnings. */
async function read(content) {
  const path = join(folder.path, 'orders.csv');
  writeFileSync(path, content);
  const [orders, refusals, warnings] = [[], [], []];
  const create = async (aggregate) => {
    const { isUnshipped } = toFilterColumns(aggregate.state);
    orders.push({ ...toOrderView(aggregate.memento), isUnshipped });
    return { aggregate };
  };
  const file = await shopify(path, (message) => warnings.push(message));
  for await (const { result } of new FileImport({ orders: { create } }).outcomesOf(file.orders))
    if (result.place) refusals.push({ ...result.place, message: result.message });
  return { orders, refusals, warnings };
}

async function only(cells, lines = undefined) {
  const { orders, refusals } = await read(csvOf([shopifyOrder('#1', cells, lines)]));
  expect(refusals).toEqual([]);
  return orders[0];
}

const withoutIds = (orders) =>
  JSON.stringify(orders, (name, value) =>
    /^(id|\w+Id|trackingNumber|updatedAt|importedAt)$/.test(name) ? undefined : value,
  );
const UNSHIPPED = { 'Fulfillment Status': 'unfulfilled', 'Fulfilled at': '' };
const waiting = (name, price) => line(name, price, 1, { 'Lineitem fulfillment status': 'pending' });
const CANCELLED = { 'Cancelled at': '2024-03-09 12:00:00 +0000' };

const RICH = shopifyOrder(
  '#1001',
  {
    ...{ Shipping: '4.95', Taxes: '9.10', 'Discount Amount': '15.00', Total: '1099.05' },
    ...{ 'Tax 1 Name': 'Land Tax 6.25%', 'Tax 1 Value': '7.00', 'Discount Code': 'SPRING' },
    ...{ 'Tax 2 Name': 'Town Tax', 'Tax 2 Value': '2.00', 'Shipping Method': 'Post' },
    ...{ 'Financial Status': 'partially_refunded', 'Refunded Amount': '12.50' },
    ...{ 'Shipping Name': 'Zoë Müller', 'Shipping Zip': "'01067", 'Shipping Country': 'DE' },
    ...{ 'Billing Name': 'Zoë Müller', Phone: "'+4935155501", Notes: 'Ring; then\n"knock"' },
  },
  [
    line('Sofa', '1000.00', 1, { 'Lineitem discount': '10.00', 'Lineitem sku': "'40012" }),
    line('Gift card', '50.00', 2, { 'Lineitem requires shipping': 'false' }),
  ],
);

test('an order keeps its total, taxes, discounts, refund, dates and customer', async () => {
  const { orders, warnings } = await read(csvOf([RICH]));
  expect(warnings).toEqual([]);
  expect(orders).toMatchObject([
    {
      ...{ reference: '#1001', status: 'delivered', total: '1099.05', isUnshipped: false },
      ...{ createdAt: '2024-03-01T08:30:00.000Z', phone: '+4935155501' },
      note: 'Ring; then\n"knock"',
      shippingAddress: { name: 'Zoë Müller', postcode: '01067', line1: null },
      billingAddress: { name: 'Zoë Müller', country: null },
      items: [{ sku: '40012' }, { quantity: 2, requiresShipping: false }],
      charges: [
        { kind: 'discount', amount: '10.00', itemId: orders[0].items[0].id },
        { kind: 'shipping', amount: '4.95', label: 'Post' },
        { kind: 'discount', amount: '5.00', label: 'SPRING' },
        { kind: 'tax', amount: '7.00', label: 'Land Tax 6.25%', rate: '6.25', included: false },
        { kind: 'tax', amount: '2.00', label: 'Town Tax' },
        { kind: 'tax', amount: '0.10', label: null },
      ],
      payment: { status: 'partially_refunded', refunded: '12.50', balance: '0.00' },
      transactions: Array(2).fill({ occurredAt: '2024-03-01T08:31:00.000Z' }),
    },
  ]);
  expect(orders[0].timeline.at(-1).at).toBe('2024-03-04T14:00:00.000Z');
});

test.each([
  [{ 'Financial Status': 'pending', 'Paid at': '' }, 'delivered', 'pending', '30.00'],
  [{ 'Financial Status': 'authorized' }, 'delivered', 'authorized', '30.00'],
  [{ 'Financial Status': 'expired' }, 'delivered', 'unpaid', '30.00'],
  [{ 'Financial Status': 'voided', ...CANCELLED }, 'cancelled', 'voided', '0.00'],
  [
    { 'Financial Status': 'partially_paid', 'Outstanding Balance': '12.00' },
    'delivered',
    'partially_paid',
    '12.00',
  ],
  [{ 'Financial Status': 'refunded', 'Refunded Amount': '30.00' }, 'delivered', 'refunded', '0.00'],
  [{ 'Financial Status': 'refunded', 'Refunded Amount': '20.00' }, 'delivered', 'refunded', '0.00'],
  [
    { 'Financial Status': 'refunded', 'Refunded Amount': '30.00', ...CANCELLED },
    'cancelled',
    'refunded',
    '0.00',
  ],
  [{ 'Outstanding Balance': '-5.00' }, 'delivered', 'refund_due', '-5.00'],
  [CANCELLED, 'cancelled', 'refund_due', '-30.00'],
  [{ 'Discount Amount': '30.00', Total: '0.00' }, 'delivered', 'paid', '0.00'],
])('%j is %s and %s, with a balance of %s', async (cells, status, paid, balance) => {
  expect(await only(cells)).toMatchObject({ status, payment: { status: paid, balance } });
});

test('what is outstanding on a paid order was never paid, and is not owed', async () => {
  const cells = { 'Outstanding Balance': '12.00' };
  const refund = { 'Financial Status': 'partially_refunded', 'Refunded Amount': '1.50' };
  expect([
    (await only(cells)).payment,
    (await only({ ...cells, ...refund })).payment,
  ]).toMatchObject([
    { status: 'paid', captured: '18.00', credited: '12.00', balance: '0.00' },
    { status: 'partially_refunded', captured: '18.00', credited: '13.50', balance: '0.00' },
  ]);
});

test('a refund falls on the day of the cancellation', async () => {
  const cells = { 'Financial Status': 'refunded', 'Refunded Amount': '30.00', ...CANCELLED };
  expect((await only(cells)).transactions[1].occurredAt).toBe('2024-03-09T12:00:00.000Z');
});

test('only goods that are still to be sent are on the pick list', async () => {
  const some = [line('Cup', '10.00'), waiting('Pot', '20.00')];
  const download = [line('Course', '30.00', 1, { 'Lineitem requires shipping': 'false' })];
  const orders = [
    await only(UNSHIPPED, [waiting('Pot', '30.00')]),
    await only({ ...UNSHIPPED, 'Fulfillment Status': 'partial' }, some),
    await only({ 'Financial Status': 'partially_refunded', 'Refunded Amount': '20.00' }, some),
    await only({}, download),
  ];
  expect(
    orders.map(({ status, isUnshipped, items }) => [status, isUnshipped, items.at(-1).unshipped]),
  ).toEqual([
    ['confirmed', true, 1],
    ['shipped', true, 1],
    ['delivered', false, 1],
    ['delivered', false, 0],
  ]);
});

test('the total tells that the tax is in the prices, and the subtotal that the shipping was free', async () => {
  const cells = { Taxes: '4.79', 'Tax 1 Name': 'MwSt 19%', 'Tax 1 Value': '4.79' };
  const free = { Shipping: '5.00', 'Discount Amount': '5.00', Subtotal: '30.00' };
  expect((await only({ ...cells, ...free })).charges).toMatchObject([
    { kind: 'shipping' },
    { kind: 'discount', appliesTo: 'shipping' },
    { kind: 'tax', rate: '19', included: true },
  ]);
});

test('a long note loses nothing', async () => {
  const text = `${'a'.repeat(999)}😀${'b'.repeat(1500)}`;
  const { note, metadata } = await only({ Notes: text });
  expect(note + Object.values(metadata).join('')).toBe(text);
});

test.each([
  [{ Total: '30.01' }, 'Total', /is 30.01, but .* come to 30.00/],
  [{ Total: '1,250' }, 'Total', /thousands or decimals/],
  [{ Total: '30.005' }, 'Total', /thousands or decimals/],
  [{ Taxes: '1.00', 'Tax 1 Value': '2.00' }, 'Taxes', /come to 2.00/],
  [{ 'Refunded Amount': '30.01' }, 'Refunded Amount', /exceed/],
  [{ 'Financial Status': 'refunded' }, 'Refunded Amount', /is 0/],
  [{ 'Financial Status': 'partially_paid' }, 'Outstanding Balance', /blank/],
  [{ 'Financial Status': 'bezahlt' }, 'Financial Status', /one of/],
  [{ 'Created at': '03/04/2024 09:30' }, 'Created at', /day or the month/],
  [{ 'Paid at': '2024-03-01 09:31:00' }, 'Paid at', /time zone/],
  [{ Phone: '4,93516E+11' }, 'Phone', /rewritten/],
  [{ Notes: '#NAME?' }, 'Notes', /rewritten/],
  [{ 'Billing Phone': '-654' }, 'Billing Phone', /subtraction/],
  [{ Currency: 'Euro' }, 'Currency', /ISO 4217/],
])(
  '%j is refused by its line and the column %s, and the others go on',
  async (cells, column, why) => {
    const { orders, refusals } = await read(
      respelt([RICH, shopifyOrder('#2', cells), shopifyOrder('#3')]),
    );
    expect(refusals).toEqual([{ line: 5, column, message: expect.stringMatching(why) }]);
    expect(orders.map(({ reference }) => reference)).toEqual(['#1001', '#3']);
  },
);

test("a fault in a further row is named by that row's line", async () => {
  const lines = [line('Cup', '10.00'), line('Pot', '20.00', 1.5)];
  expect((await read(csvOf([shopifyOrder('#1', {}, lines)]))).refusals).toMatchObject([
    { line: 3, column: 'Lineitem quantity' },
  ]);
});

test('an order whose free line was sorted away from it is not stored without that line', async () => {
  const [head, gift] = shopifyOrder('#1', {}, [line('Kettle', '30.00'), line('Sticker', '0.00')]);
  const { orders, refusals } = await read(csvOf([head, shopifyOrder('#2'), gift]));
  expect([orders.length, refusals.map((one) => one.line)]).toEqual([1, [2, 4]]);
});

test('of joined exports, a repeated order counts once, and one that differs is refused', async () => {
  const [one, other] = [shopifyOrder('#1'), shopifyOrder('#1', { Email: 'jo@example.com' })];
  const { orders, refusals } = await read(csvOf([one]) + csvOf([one, other]));
  expect(orders).toHaveLength(1);
  expect(refusals).toEqual([
    { line: 5, column: 'Name', message: expect.stringContaining('line 2') },
  ]);
});

test('a file that is cut short refuses its last order', async () => {
  const { refusals } = await read(csvOf([shopifyOrder('#1')]).slice(0, -40));
  expect(refusals).toMatchObject([{ line: 2, message: expect.stringContaining('cells') }]);
});

test('a missing column that holds no money is a warning', async () => {
  const columns = COLUMNS.filter((column) => column !== 'Email');
  const { orders, warnings } = await read(csvOf([RICH], { columns }));
  expect([orders.length, warnings]).toEqual([1, [expect.stringMatching(/: Email\.$/)]]);
});

test.each([
  ['another export', 'Handle,Title,Name\nmug,Mug,x\n', /lacks these columns: Created at, /],
  ['JSON', '{"name": "#1"}\n', /lacks these columns: Name, /],
  ['an empty file', '', /lacks these columns/],
  ['Windows-1252', Buffer.from(csvOf([shopifyOrder('#1'), RICH]), 'latin1'), /CSV UTF-8/],
  ['UTF-16', Buffer.from(`\ufeff${csvOf([RICH])}`, 'utf16le'), /CSV UTF-8/],
  ['an open quote', `${csvOf([RICH])}#2,"`, /cut short/],
  ['a column twice', csvOf([RICH], { columns: [...COLUMNS, 'Total'] }), /two columns named Total/],
])('%s is refused before any order', async (_name, content, why) => {
  const path = join(folder.path, 'other.csv');
  writeFileSync(path, content);
  await expect(shopify(path, () => {})).rejects.toThrow(why);
});

test('random orders keep their sums to the cent, and are the same after a spreadsheet has saved them', async () => {
  const { below, pick } = randomFrom(38);
  const money = (amount) => (amount / 100).toFixed(2);
  const made = Array.from({ length: 300 }, (_, n) => {
    const lines = Array.from({ length: 1 + below(4) }, () => {
      const [price, quantity] = [below(200_000), 1 + below(3)];
      return line('Thing', money(price), quantity, {
        'Lineitem discount': money(pick([0, below(price + 1)])),
        'Lineitem requires shipping': pick(['true', 'true', 'false']),
        'Lineitem fulfillment status': pick(['fulfilled', 'fulfilled', 'pending']),
      });
    });
    const prices = sum(lines.map((one) => cents(one['Lineitem price']) * one['Lineitem quantity']));
    const own = sum(lines.map((one) => cents(one['Lineitem discount'])));
    const [shipping, discount] = [pick([0, 495]), own + pick([0, below(prices - own + 1)])];
    const tax = below(Math.floor((prices - discount) / 5) + 1);
    const total = prices + shipping - discount + pick([0, tax]);
    const refunded = pick([0, 0, below(total + 1)]);
    const cells = {
      ...{ Shipping: money(shipping), 'Discount Amount': money(discount), Total: money(total) },
      ...{
        Taxes: money(tax),
        'Tax 1 Name': 'VAT 7.7%',
        'Tax 1 Value': money(pick([tax, below(tax + 1)])),
      },
      'Financial Status': refunded ? 'partially_refunded' : 'paid',
      'Refunded Amount': money(refunded),
      'Fulfillment Status': pick(['fulfilled', 'partial', 'unfulfilled']),
    };
    return shopifyOrder(`#${n}`, cells, lines);
  });
  const [clean, saved] = [await read(csvOf([RICH, ...made])), await read(respelt([RICH, ...made]))];
  expect([...clean.refusals, ...saved.refusals]).toEqual([]);
  expect(withoutIds(saved.orders)).toBe(withoutIds(clean.orders));
  expect(
    clean.orders.slice(1).map(({ total, charges, payment }) => {
      const taxes = charges.filter(({ kind }) => kind === 'tax').map(({ amount }) => cents(amount));
      return [total, money(sum(taxes)), payment.refunded, payment.balance];
    }),
  ).toEqual(made.map(([head]) => [head.Total, head.Taxes, head['Refunded Amount'], '0.00']));
});
