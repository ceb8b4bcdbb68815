import { MUG } from '../support/client';
import { allOf, visit } from '../support/console';
import { useService } from '../support/in-process';

const service = useService('sqlite', { SHOP_TIME_ZONE: 'Europe/Berlin' });
const at = (query) => visit(service.url, `/console/sales${query}`);
let delivered;

beforeAll(async () => {
  const { api } = service;
  const sell = async (occurredAt, fields) => {
    const { id } = await api.order('pending', { currency: 'EUR', ...fields });
    return api.must('POST', `/orders/${id}/confirm`, { occurredAt });
  };
  await sell('2026-03-01T23:30:00Z', { charges: [{ kind: 'discount', amount: '99' }] });
  await sell('2026-03-02T10:00:00Z', { items: [{ ...MUG, unitPrice: '5.50' }] });
  await sell('2026-03-03T10:00:00Z', { currency: 'JPY', items: [{ ...MUG, unitPrice: 1200 }] });
  const occurredAt = '2026-03-04T10:00:00Z';
  delivered = await sell(occurredAt, {
    items: [{ ...MUG, unitPrice: '10' }],
    charges: [
      { kind: 'shipping', amount: '5' },
      { kind: 'fee', amount: '1' },
      { kind: 'discount', amount: '2' },
      { kind: 'tax', amount: '2', rate: '7', base: '28.57' },
      { kind: 'tax', amount: '3', included: true },
    ],
    transactions: [
      { kind: 'authorization', amount: '70', reference: 'a', occurredAt },
      { kind: 'capture', amount: '66', authorizationId: 'a', occurredAt },
      { kind: 'refund', amount: '6', occurredAt },
      { kind: 'chargeback', amount: '7', occurredAt },
    ],
  });
  await api.must('POST', `/orders/${delivered.id}/ship`, { carrier: 'DHL' });
  await api.must('POST', `/orders/${delivered.id}/deliver`, { occurredAt: '2026-03-06T08:00:00Z' });
});

test("the page has each currency's sums, and a bar in proportion for each of the shop's days", async () => {
  const { body } = await at('?from=2026-03-01&to=2026-03-05&utm_source=mail');
  const [euros, yen] = body.split('<section').slice(1);
  expect(allOf('tr', euros)).toEqual([
    ...['Orders EUR', 'Items 120.00', 'Shipping 5.00', 'Fees 1.00', 'Discounts −29.00'],
    ...['Tax on top 2.00', 'Total 99.00', 'Of the total EUR', 'Tax in the prices 3.00'],
    ...['Credited 6.00', 'Total less credited 93.00'],
    ...['Payments EUR', 'Captured 66.00', 'Refunded 6.00', 'Charged back 7.00'],
    ...[
      'Tax rate Base Tax Credited base Credited Due',
      '7% 28.57 2.00 2.60 0.18 1.82',
      'None given 0.00 3.00 0.00 0.27 2.73',
    ],
    ...['Day Orders Total', '2 Mar 2026 2 33.00', '4 Mar 2026 1 66.00'],
  ]);
  const bars = Array.from(euros.matchAll(/<rect[^>]*\sx="([\d.]+)%".*?height="([\d.]+)"/gs));
  expect(bars.map(([, x]) => Math.floor(x / 20))).toEqual([1, 3]);
  expect(bars[1][2] / bars[0][2]).toBeCloseTo(2);
  expect(allOf('title', yen)).toEqual([expect.stringMatching(/3 March 2026: 7 200 JPY, 1 order$/)]);
});

test.each([
  ['?from=2025-01-01&to=2025-01-31', 200, 'There are no sales on these days'],
  ['?to=2026-03-03', 200, '7 200 JPY'],
  ['?from=2026-03-05&to=2026-03-01', 400, 'Last day must not be earlier than the first.'],
  ['?from=2020-01-01&to=2026-03-01', 400, 'at most 366 days'],
  ['?from=1/3/26', 400, 'First day must be a date alone'],
  ['?to=2026-02-30', 400, 'Last day is not a date'],
])('%s is answered with %i: %s', async (query, status, words) => {
  expect(await at(query)).toMatchObject({ status, words: expect.stringContaining(words) });
});

test("the CSV has an order's charges, payment and dates after the released columns", async () => {
  const { body } = await service.api.get('/console/orders.csv');
  const [names, ...rows] = body.split('\r\n').map((row) => row.replaceAll('"', '').split(','));
  const added = (row) => names.map((name, n) => `${name} ${row[n]}`.trim()).slice(28);
  expect(added(rows.find((row) => row.includes(delivered.id)))).toEqual([
    ...['Shipping 5.00', 'Discounts 2.00', 'Tax 5.00', 'Authorized 4.00', 'Captured 66.00'],
    ...['Refunded 6.00', 'Charged back 7.00', 'Credited 6.00'],
    ...['Confirmed (UTC) 2026-03-04 10:00:00', 'Delivered (UTC) 2026-03-06 08:00:00'],
    ...['Fees 1.00', 'Tax in the prices 3.00'],
  ]);
  expect(added(rows.at(-2))).toEqual(
    expect.arrayContaining(['Discounts 27.00', 'Delivered (UTC)']),
  );
});

describe('a month with a cancellation', () => {
  const APRIL = '?from=2026-04-01&to=2026-04-30';
  beforeAll(async () => {
    const { api } = service;
    const tax = (rate, amount) => ({ kind: 'tax', rate, amount, base: 1000, jurisdiction: '=DE' });
    const { id } = await api.order('pending', {
      ...{ currency: 'EUR', trackingNumber: 'GONE-1', reference: '@1001' },
      items: [19, 7].map((rate) => ({
        ...MUG,
        unitPrice: 1000,
        quantity: 1,
        charges: [tax(rate, 10 * rate)],
      })),
    });
    await api.must('POST', `/orders/${id}/confirm`, { occurredAt: '2026-03-20T10:00:00Z' });
    await api.must('POST', `/orders/${id}/cancel`, { occurredAt: '2026-03-31T22:30:00Z' });
  });

  test('has negative sums, and a bar below the line', async () => {
    const { body, words } = await at(APRIL);
    expect(words).toContain('Orders −1 after 1 cancelled');
    expect(allOf('tr', body)).toEqual(
      expect.arrayContaining([
        'Tax on top −260.00',
        'Total −2 260.00',
        '=DE: 7% −1 000.00 −70.00 0.00 0.00 −70.00',
      ]),
    );
    expect(body).toMatch(/<rect\s+class="below"[^>]*y="10.0"/);
  });

  test('has its journal as a CSV, in which every column adds up and text stays text', async () => {
    const [, path] = /href="([^"]*journal.csv[^"]*)"/.exec((await at(APRIL)).body);
    const { body, headers } = await service.api.get(path.replace('&#38;', '&'));
    expect(headers['content-disposition']).toContain('journal-2026-04-01-to-2026-04-30.csv');
    const [names, ...rows] = body
      .trim()
      .split('\r\n')
      .map((row) => row.replaceAll('"', '').split(','));
    const entry = {
      Day: '2026-04-01',
      Kind: 'cancellation',
      Reference: "'@1001",
      Jurisdiction: "'=DE",
    };
    expect(
      rows.map((row) => Object.fromEntries(names.map((name, n) => [name, row[n]]))),
    ).toMatchObject([
      { ...entry, Orders: '-1', Total: '-2260.00', 'Tax rate': '7', Tax: '-70.00' },
      { ...entry, Orders: '', Total: '', 'Tax rate': '19', Tax: '-190.00' },
    ]);
  });
});
