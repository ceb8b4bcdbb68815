import { connect } from 'node:net';
import { join } from 'node:path';
import { SalesReports } from '../../src/application/sales-reports';
import { SqlJournal } from '../../src/infrastructure/orders/sql-journal';
import { MUG } from '../support/client';
import { CLEAN, runVerify } from '../support/commands';
import { visit } from '../support/console';
import { eventually } from '../support/eventually';
import { serving } from '../support/in-process';
import { inFullMatrix } from '../support/matrix';
import { serve } from '../support/processes';
import { addedUp } from '../support/random-sales';
import { buildRelease, hasCommit, RELEASES } from '../support/releases';
import { SERVERS, temporaryFolder, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const folder = temporaryFolder();
afterAll(folder.remove);

const on = (date) => ({ occurredAt: `2025-${date}T10:00:00Z` });
const YEAR = 'from=2025-01-01&to=2025-12-31';
const month = async (api, number) =>
  addedUp(
    (await api.must('GET', `/reports/sales?from=2025-${number}-01&to=2025-${number}-28`)).data,
  );

let released;
for (const engine of ['sqlite', 'postgres', 'mssql']) {
  const canRun = hasCommit(RELEASES['0.3']) && (engine === 'sqlite' || SERVERS[engine]);
  (canRun ? test : test.skip)(
    `what 0.3 got wrong keeps its balances, and is right from then on: ${engine}`,
    async () => {
      released ??= buildRelease(RELEASES['0.3'], join(folder.path, '0.3'));
      const env = { ...(await fresh(engine)).env, STORE_TIMEOUT_MS: '30000' };
      const old = await serve(env, { main: released });
      const sell = async (...steps) => {
        const { id, items } = await old.api.order('pending', {
          items: [60, 40].map((unitPrice) => ({ ...MUG, unitPrice, quantity: 1 })),
          charges: [{ kind: 'tax', amount: 10, rate: 11, included: true }],
          transactions: [{ kind: 'capture', amount: 100, ...on('01-05') }],
        });
        let order;
        for (const [path, body] of [['/confirm', on('01-05')], ...steps])
          order = await old.api.must(
            'POST',
            `/orders/${id}${path.replace('ITEM', items[1].id)}`,
            body,
          );
        return order;
      };
      const refund = (amount) => ['/transactions', { kind: 'refund', amount, ...on('02-05') }];
      const orders = [
        await sell(refund(40), ['/items/ITEM/cancel']),
        await sell(refund(100), ['/cancel', on('03-05')]),
        await sell(refund(100)),
        await sell(),
      ];
      await old.stop();

      await serving(env, async (api) => {
        for (const order of orders)
          expect(await api.must('GET', `/orders/${order.id}`)).toMatchObject(order);
        const months = () => Promise.all(['01', '02', '03'].map((number) => month(api, number)));
        const filed = await months();
        expect(filed).toMatchObject([
          { orders: 4, total: 36000, tax: 4000, captured: 40000 },
          { credited: 24000, refunded: 24000 },
          { orders: -1, total: -10000, tax: -1000, credited: -10000 },
        ]);
        expect(await api.all('/orders?unshipped=true')).toHaveLength(2);
        expect(await runVerify(env)).toMatchObject({ ...CLEAN, checked: 4 });

        const [twice, cancelled, refunded, plain] = orders.map(({ id }) => `/orders/${id}`);
        const mended = await api.must('DELETE', `${twice}/credits/${orders[0].credits[0].id}`);
        expect(mended.payment.balance).toBe('0.00');
        await api.must('DELETE', `${cancelled}/credits/${orders[1].credits[0].id}`);
        for (const [n, path] of [
          [2, refunded],
          [3, plain],
        ])
          await api.must('POST', `${path}/items/${orders[n].items[1].id}/cancel`, on('04-05'));
        expect(await months()).toEqual(filed);
        expect(await month(api, '04')).toMatchObject({ total: -8000, tax: -800, credited: -4000 });
      });
      expect(await runVerify(env)).toMatchObject({ ...CLEAN, checked: 4 });
    },
  );
}

test('until every order has its entries, reports say so, and the search works', async () => {
  const { env, database } = await fresh('sqlite');
  await serving(env, async (api) => {
    const { id } = await api.order('pending', { customerId: 'C-1' });
    await api.must('POST', `/orders/${id}/confirm`, on('01-05'));
  });
  await database.sql('DELETE FROM order_entries');
  await database.sql(
    `UPDATE ordertrail_projections SET is_filled = 0 WHERE name = 'order_entries'`,
  );
  await database.sql(
    `CREATE TRIGGER held BEFORE UPDATE ON ordertrail_projections BEGIN SELECT RAISE(ABORT, 'held'); END`,
  );
  expect(await runVerify(env)).toMatchObject(CLEAN);
  await serving(env, async (api, { url }) => {
    expect(await api.all('/orders?q=c1')).toHaveLength(1);
    const answers = await Promise.all([
      ...['sales', 'journal'].map((name) => api.get(`/reports/${name}?${YEAR}`)),
      ...['sales', 'journal.csv'].map((name) => visit(url, `/console/${name}?${YEAR}`)),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([503, 503, 503, 503]);
    expect(answers[0].body.detail).toContain('being indexed');
    expect(answers[2].words).toContain('being indexed');
    await database.sql('DROP TRIGGER held');
    expect(await month(api, '01')).toMatchObject({ orders: 1, total: 2700 });
  });
});

/** Sales of one instant, with thousands of tax rates among them. */
async function fillJournal({ sql }, count) {
  await sql(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${count})
    INSERT INTO order_entries SELECT '2025-01-05T10:00:00.000Z',
      printf('%08d-0000-4000-8000-000000000000', i), 0, 'sale', 'EUR', 2,
      printf('{"total":1,"taxes":[{"rate":"1.%d","amount":1}]}', i % 10000) FROM n`);
}

test('few reports run at once, and one whose caller has left reads no further', async () => {
  const { env, database } = await fresh('sqlite');
  await serving(env, async (api, { url }) => {
    await fillJournal(database, 50_000);
    let [running, mostRunning, pages] = [0, 0, 0];
    const { read } = SqlJournal.prototype;
    const reads = jest.spyOn(SqlJournal.prototype, 'read').mockImplementation(async function* (
      ...given
    ) {
      mostRunning = Math.max(mostRunning, ++running);
      try {
        for await (const page of read.apply(this, given)) yield (pages++, page);
      } finally {
        running--;
      }
    });
    const asked = jest.spyOn(SalesReports.prototype, 'takings');
    const callers = Array.from({ length: 30 }, (_, n) => {
      const socket = connect(Number(new URL(url).port), '127.0.0.1');
      socket.write(
        `GET /${n % 2 ? 'console' : 'reports'}/sales?${YEAR} HTTP/1.1\r\nHost: localhost\r\n\r\n`,
      );
      return socket;
    });
    await eventually(() => expect(asked).toHaveBeenCalledTimes(30));
    for (const socket of callers) socket.destroy();
    const whenLeft = pages;
    await Promise.allSettled(asked.mock.results.map(({ value }) => value));
    expect(pages - whenLeft).toBeLessThan(30);
    expect(mostRunning).toBe(3);
    for (const spy of [reads, asked]) spy.mockRestore();
    expect(await month(api, '01')).toMatchObject({ orders: 50_000 });
  });
});

inFullMatrix('300 reports at once fit a heap of 256 MB', async () => {
  const { env, database } = await fresh('sqlite');
  const { api, stop } = await serve({ ...env, NODE_OPTIONS: '--max-old-space-size=256' });
  await fillJournal(database, 50_000);
  const answers = await Promise.all(
    Array.from({ length: 300 }, async () => (await api.get(`/reports/sales?${YEAR}`)).status),
  );
  expect(answers.filter((status) => status !== 503)).toContain(200);
  expect(answers.filter((status) => status !== 503 && status !== 200)).toEqual([]);
  expect(await month(api, '01')).toMatchObject({ orders: 50_000 });
  await stop();
});
