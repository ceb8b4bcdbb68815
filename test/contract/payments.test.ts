import { randomUUID } from 'node:crypto';
import { OrderRows } from '../../src/infrastructure/orders/order-rows';
import { orderType } from '../../src/infrastructure/orders/order-type';
import { SqlJournal } from '../../src/infrastructure/orders/sql-journal';
import { MUG } from '../support/client';
import { CLEAN, runRepair, runVerify } from '../support/commands';
import { visit } from '../support/console';
import { useDatabases } from '../support/databases';
import { eventually } from '../support/eventually';
import { serving, useService } from '../support/in-process';
import { MIGRATIONS } from '../support/schema';
import { newOrder } from '../support/storage';
import { databaseLayouts, useFreshStores } from '../support/stores';

const open = useDatabases();
const fresh = useFreshStores();
const ENV = { PERSISTENCE: 'dual', DEFAULT_CURRENCY: 'EUR', SHOP_TIME_ZONE: 'Europe/Berlin' };
const capture = (amount, more = {}) => ({ kind: 'capture', amount, ...more });
const tax = (rate, amount, more = {}) => ({ kind: 'tax', rate, amount, ...more });

async function rowsOf(pages) {
  const rows = [];
  for await (const page of pages) rows.push(page);
  return rows;
}

for (const engine of databaseLayouts()) {
  describe(`money: ${engine}`, () => {
    const service = useService(engine, ENV);
    const report = async (from, to = from) =>
      (await service.api.must('GET', `/reports/sales?from=${from}&to=${to}`)).data;

    /** An order, confirmed at that time, and a function that changes it. */
    async function sale(occurredAt, fields = {}) {
      const order = await service.api.order('pending', fields);
      const change = (method, path, body = undefined) =>
        service.api.must(method, `/orders/${order.id}${path}`, body);
      await change('POST', '/confirm', { occurredAt });
      return { ...order, change };
    }

    test('an order goes from checkout to a partial refund, in the API, the feed and the console', async () => {
      const { api, url } = service;
      const { nextCursor } = await api.must('GET', '/changes?cursor=now');
      const { id, items, trackingNumber, change } = await sale(undefined, {
        charges: [tax('23', '5.05', { base: '21.95', included: true })],
        transactions: [capture('27.00', { method: '<b>card', reference: 'pay_1' })],
      });
      const one = { items: [{ itemId: items[0].id, quantity: 1 }], reason: 'Chipped 😀' };
      await change('POST', '/ship', { carrier: 'DHL' });
      await change('POST', '/returns', one);
      await change('POST', '/credits', { ...one, taxes: [{ rate: '23', amount: '0.84' }] });
      const order = await change('POST', '/transactions', { kind: 'refund', amount: '5.00' });
      expect(order).toMatchObject({
        charges: [{ rate: '23', base: '21.95' }],
        payment: { status: 'partially_refunded', credited: '5.00', balance: '0.00' },
        credits: [
          { ...one, amount: '4.50', taxes: [{ rate: '23', amount: '0.84' }], transactionId: null },
          { amount: '0.50', transactionId: order.transactions[1].id },
        ],
        returns: [{ ...one, status: 'received' }],
      });
      expect(await api.all(`/orders?trackingNumber=${trackingNumber}`)).toEqual([order]);
      expect((await api.all(`/orders/${id}/events`)).slice(-2)).toMatchObject([
        { type: 'CreditAdded', data: { amount: '4.50', taxes: [{ amount: '0.84' }] } },
        { type: 'TransactionRecorded', data: { amount: '5.00', credit: { amount: '0.50' } } },
      ]);
      await eventually(async () => {
        const { data } = await api.must('GET', `/changes?cursor=${nextCursor}`);
        expect(data.map(({ type }) => type).join(' ')).toBe(
          'order.created order.confirmed order.shipped return.updated payment.updated payment.updated',
        );
      });

      const page = await visit(url, `/console/orders/${id}`);
      expect(page.body).not.toContain('<b>card');
      for (const words of [
        'Tax at 23% on 21.95',
        'Status Partly refunded',
        'Capture of 27.00 EUR · <b>card · pay_1',
        '4.50 EUR · 1 × Mug · 0.84 EUR tax at 23% · Chipped',
        'Received a return of 1 × Mug: Chipped',
        'Recorded a refund of 5.00 EUR, and credited 0.50 EUR',
      ]) {
        expect(page.words).toContain(words);
      }
      const path = `/tracking/${trackingNumber}`;
      const shown = JSON.stringify(await api.must('GET', path)) + (await visit(url, path)).words;
      expect(shown).not.toMatch(/27\.00|EUR|pay_1|refund|Chipped/i);
    });

    test('of two refunds of the whole at once, on two instances, one is recorded', async () => {
      const { id } = await sale(undefined, { transactions: [capture(27)] });
      await serving({ ...service.stores.env, ...ENV }, async (other) => {
        const refund = (api) =>
          api.post(`/orders/${id}/transactions`, { kind: 'refund', amount: 27 });
        const answers = await Promise.all([service.api, other].map(refund));
        expect(answers.map(({ status, body }) => [status, body.code]).sort()).toEqual([
          [201, undefined],
          [409, 'refund_exceeds_payment'],
        ]);
      });
    });

    test('a report has each order on the day of its first confirmation, and each change on its own', async () => {
      const [at, later] = ['2024-05-02T10:00:00Z', '2024-06-01T10:00:00Z'];
      const first = await sale(at, {
        charges: [
          { kind: 'shipping', amount: 5 },
          { kind: 'fee', amount: 1 },
          { kind: 'discount', amount: 3 },
          tax('19.0', '4.00', { base: 21, included: true }),
          tax('5.5', '0.50', { base: 9 }),
          tax(undefined, '0.25'),
        ],
        transactions: [
          capture('30.75', { occurredAt: '2024-04-30T10:00:00Z' }),
          ...['pending', 'failed'].map((status) => capture(100, { status, occurredAt: at })),
          { kind: 'authorization', amount: 100, occurredAt: at },
          { kind: 'chargeback', amount: 2, occurredAt: at },
        ],
      });
      const taxes = [{ rate: 19, amount: '0.16' }];
      await first.change('POST', '/credits', { amount: 1, taxes, occurredAt: at });
      await first.change('POST', '/transactions', { kind: 'refund', amount: 4, occurredAt: later });
      const { shipment } = await first.change('POST', '/ship', { carrier: 'DHL' });
      await first.change('POST', `/shipments/${shipment.id}/cancel`);

      const free = await sale(at, {
        charges: [{ kind: 'discount', amount: 50 }],
        requiresShipping: false,
      });
      await free.change('POST', '/deliver');
      await free.change('POST', '/erase');
      await free.change('DELETE', '');
      await (await sale(at)).change('POST', '/cancel', { occurredAt: '2024-05-03T10:00:00Z' });
      await service.api.order('pending', { createdAt: at });
      const fees = Array(20).fill({ kind: 'fee', amount: 1 });
      await sale(at, { currency: 'JPY', items: [{ ...MUG, unitPrice: 100 }], charges: fees });

      expect(await report('2024-05-01', '2024-05-31')).toEqual([
        {
          ...{
            currency: 'EUR',
            orders: 2,
            cancelled: 1,
            subtotal: '54.00',
            shipping: '5.00',
            fees: '1.00',
          },
          ...{ discounts: '30.00', tax: '4.75', total: '30.75', credited: '1.00' },
          ...{ captured: '0.00', refunded: '0.00', chargedBack: '2.00' },
          taxes: [
            { rate: '5.5', base: '9.00', amount: '0.50', creditedBase: '0.00', credited: '0.00' },
            { rate: '19', base: '21.00', amount: '4.00', creditedBase: '0.84', credited: '0.16' },
            { rate: null, base: '0.00', amount: '0.25', creditedBase: '0.00', credited: '0.00' },
          ].map((tax) => ({ ...tax, jurisdiction: null })),
          days: [
            { date: '2024-05-02', orders: 3, total: '57.75' },
            { date: '2024-05-03', orders: -1, total: '-27.00' },
          ],
        },
        expect.objectContaining({ currency: 'JPY', subtotal: '600', fees: '20', total: '620' }),
      ]);
      expect(await report('2024-04-30')).toMatchObject([
        { orders: 0, captured: '30.75', days: [] },
      ]);
      expect(await report('2024-06-01')).toMatchObject([{ refunded: '4.00', credited: '4.00' }]);
      expect(await report('2024-07-01')).toEqual([]);
    });

    test.each([
      ['2023-03-26', '2023-03-25T23:00:00Z', '2023-03-26T22:00:00Z'],
      ['2023-10-29', '2023-10-28T22:00:00Z', '2023-10-29T23:00:00Z'],
    ])('%s, when the clocks change, lasts from %s until %s', async (date, ...bounds) => {
      const times = bounds.flatMap((bound) =>
        [-1, 0].map((ms) => new Date(Date.parse(bound) + ms)),
      );
      for (const at of times) await sale(at, { transactions: [capture(1, { occurredAt: at })] });
      expect(await report(date)).toMatchObject([{ orders: 2, captured: '2.00' }]);
      const [{ days }] = await report(`${date.slice(0, 8)}01`, `${date.slice(0, 8)}31`);
      expect(days).toMatchObject([{ orders: 1 }, { date, orders: 2 }, { orders: 1 }]);
    });

    test('sums beyond 2^53 are exact', async () => {
      const [amount, occurredAt] = ['9999999999999.99', '2022-01-05T10:00:00Z'];
      const fields = {
        items: [{ ...MUG, unitPrice: amount, quantity: 1 }],
        transactions: Array(3).fill(capture(amount, { occurredAt })),
      };
      await Promise.all(Array.from({ length: 11 }, () => sale(occurredAt, fields)));
      const total = '109999999999999.89';
      expect(await report('2022-01-05')).toMatchObject([
        { subtotal: total, total, captured: '329999999999999.67', days: [{ total }] },
      ]);
    });

    test.each([
      ['from=2024-01-01&to=2025-01-01', 'to', /at most 366 days/],
      ['from=2024-01-02&to=2024-01-01', 'to', /earlier than from/],
      ['to=2024-01-01', 'from', /required/],
      ['from=2024-02-30&to=2024-03-01', 'from', /exists/],
    ])('a report of %s is refused', async (query, field, message) => {
      expect(await service.api.get(`/reports/sales?${query}`)).toMatchObject({
        status: 400,
        body: { errors: [{ field, message: expect.stringMatching(message) }] },
      });
    });

    test('the journal has entries of any size, in pages, with the numbers of their orders', async () => {
      const { api } = service;
      const at = '2020-06-01T10:00:00.000Z';
      const charges = Array.from({ length: 40 }, (_, n) =>
        tax(7, 1, { jurisdiction: `${'長'.repeat(99)}${n}` }),
      );
      const large = await Promise.all(Array.from({ length: 10 }, () => sale(at, { charges })));
      const small = await sale(at, {
        reference: '#7',
        transactions: [capture(27, { occurredAt: at })],
      });
      for (const limit of [1, 5, 200]) {
        const journal = await api.all(
          `/reports/journal?from=2020-06-01&to=2020-06-01&limit=${limit}`,
        );
        const of = ({ id }) => journal.filter(({ orderId }) => orderId === id);
        expect(large.map((order) => of(order).map(({ taxes }) => taxes.length))).toEqual(
          large.map(() => [40]),
        );
        const numbers = { trackingNumber: small.trackingNumber, reference: '#7', occurredAt: at };
        expect(of(small)).toMatchObject([
          { ...numbers, kind: 'sale', orders: 1, total: '27.00', captured: '0.00' },
          { ...numbers, kind: 'capture', orders: 0, total: '0.00', captured: '27.00' },
        ]);
      }
      expect(await report('2020-06-01')).toMatchObject([{ orders: 11, tax: '400.00' }]);
    });

    test('verify finds entries that were changed by hand, and repairs them', async () => {
      const occurredAt = '2021-01-05T10:00:00Z';
      const { id } = await sale(occurredAt, { transactions: [capture(27, { occurredAt })] });
      const { env, database } = service.stores;
      await database.sql(`UPDATE order_entries SET figures = '{}' WHERE order_id = '${id}'`);
      expect((await runVerify(env)).findings).toMatchObject([{ id, fields: ['order_entries'] }]);
      await runRepair(env);
      expect(await runVerify(env)).toMatchObject(CLEAN);
      expect(await report('2021-01-05')).toMatchObject([{ captured: '27.00' }]);
    });
  });

  test(`orders of an earlier release count by their first confirmation, in pages, by index: ${engine}`, async () => {
    const {
      env,
      database: { url },
    } = await fresh(engine);
    const old = await open(url, {
      migrations: MIGRATIONS.filter(({ name }) => +name.slice(-13) < 1798600000000),
    });
    const [first, again] = ['2026-01-05T09:30:00.120Z', '2026-02-05T09:30:00.000Z'];
    const steps = ['pending', 'confirmed', 'shipped', 'confirmed'];
    const timeline = JSON.stringify(
      steps.map((status, n) => ({ status, at: n < 3 ? first : again })),
    );
    const row = (n, confirmedAt, steps) =>
      `('${randomUUID()}', 'A${n}', 'confirmed', 'EUR', 2, ${n + 1}, '${first}', '${confirmedAt}', ${steps}, '${again}', 3, ${old.dialect.falseLiteral})`;
    await old.dataSource.query(
      `INSERT INTO orders (id, tracking_number, status, currency, currency_decimals, total_minor,
         created_at, confirmed_at, timeline, updated_at, version, is_deleted)
       VALUES ${row(0, again, `'${timeline}'`)}, ${row(1, first, 'NULL')}`,
    );
    await old.close();

    // More than a page of each, all at one instant.
    const database = await open(url);
    const rows = new OrderRows(database, orderType);
    const order = newOrder({
      items: [{ ...MUG, quantity: 1 }],
      transactions: [capture(1, { occurredAt: first })],
    });
    order.confirm({ occurredAt: first });
    const { memento } = order;
    const copy = (n) => ({
      ...memento,
      id: randomUUID(),
      state: { ...memento.state, trackingNumber: `B${n}` },
    });
    await database.commitAlone(
      Array.from({ length: 105 }, (_, n) => rows.writes(undefined, copy(n))).flat(),
    );
    // An import has no index yet by which a delete could find its rows.
    const verbs = rows
      .writes(undefined, copy(0))
      .flatMap(({ operation, rows }) => (rows[0] ? operation.verb : []));
    expect(new Set(verbs)).toEqual(new Set(['insert']));
    const days = await serving({ ...env, PERSISTENCE: 'state' }, async (api) => {
      const { data } = await api.must('GET', '/reports/sales?from=2026-01-01&to=2026-02-28');
      return data[0].days;
    });
    expect(days).toEqual([{ date: '2026-01-05', orders: 107, total: '472.53' }]);

    const statements = jest.spyOn(database.dataSource.logger, 'logQuery');
    const journal = new SqlJournal(database, { whenFilled: async () => {} });
    const pages = await rowsOf(journal.read({ from: first, to: again }, 99));
    expect(pages.map(({ length }) => length)).toEqual([99, 99, 14]);
    expect(new Set(pages.flat().map(({ orderId, kind }) => orderId + kind)).size).toBe(212);

    // The servers rightly scan tables as small as these.
    const queries = statements.mock.calls.map(([sql]) => sql);
    for (const sql of engine === 'sqlite' ? queries : []) {
      const parameters = sql.match(/\?/g).map(() => first);
      const plan = JSON.stringify(
        await database.dataSource.query(`EXPLAIN QUERY PLAN ${sql}`, parameters),
      );
      // A page within an instant begins at its order, and not at the instant's first.
      expect(plan).toMatch(/PRIMARY KEY \(occurred_at(=\? AND order_id>|>)/);
      expect(plan).not.toMatch(/SCAN|TEMP B-TREE/);
    }
    expect(queries).toHaveLength(4);
  });
}
