import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { exportAll, importFile } from '../../src/cli/transfer';
import { CLEAN, invoke, printed, runErase, runRebuild, runVerify } from '../support/commands';
import { serving, useService } from '../support/in-process';
import { randomFrom } from '../support/random';
import { addedUp, booksOf, noon, randomOrder, randomStep } from '../support/random-sales';
import {
  ARRANGEMENTS,
  describeEach,
  SWITCHING_LAYOUTS,
  temporaryFolder,
  useFreshStores,
} from '../support/stores';

const fresh = useFreshStores();
const folder = temporaryFolder();
afterAll(folder.remove);

const day = (time) => new Date(time).toISOString().slice(0, 10);
const report = async (api, from, to) =>
  (await api.must('GET', `/reports/sales?from=${from}&to=${to}`)).data;

async function trade(api, random, orders, days) {
  const ofOne = async (order, random) => {
    for (const date of days) {
      const [method, path, body] = randomStep(random, order, date);
      const answer = await api.send(method, `/orders/${order.id}${path}`, body);
      expect([200, 201, 400, 409]).toContain(answer.status);
      if (answer.status < 300) order = answer.body;
    }
    return order;
  };
  return Promise.all(orders.map((order) => ofOne(order, randomFrom(random.below(1e6)))));
}

/** A credit that is taken back counts today, and all else in January 2025. */
async function booksIn(api) {
  const recent = [day(Date.now() - 864e5), day(Date.now() + 864e5)];
  return {
    orders: await api.all('/orders'),
    journal: await api.all(`/reports/journal?from=2025-01-01&to=${recent[1]}&limit=23`),
    early: await report(api, '2025-01-01', '2025-01-06'),
    late: await report(api, '2025-01-07', '2025-01-31'),
    both: await report(api, '2025-01-01', '2025-01-31'),
    recent: await report(api, ...recent),
  };
}

describeEach(SWITCHING_LAYOUTS)('on %s', (layout) => {
  test('the books agree with the orders, through a switch, a rebuild and an export', async () => {
    const { env } = await fresh(layout);
    const random = randomFrom(33);
    const [sold, closed] = await serving({ ...env, PERSISTENCE: 'state' }, async (api) => {
      const sell = async (fields) => {
        const { id, total } = await api.must('POST', '/orders', fields);
        const occurredAt = noon(1);
        await api.must('POST', `/orders/${id}/transactions`, {
          kind: 'capture',
          amount: total,
          occurredAt,
        });
        return api.must('POST', `/orders/${id}/confirm`, { occurredAt });
      };
      const orders = await Promise.all(Array.from({ length: 12 }, () => sell(randomOrder(random))));
      return [
        await trade(api, random, orders, [2, 3, 4, 5, 6]),
        await report(api, '2025-01-01', '2025-01-06'),
      ];
    });
    const events = { ...env, PERSISTENCE: 'events' };
    const books = await serving(events, async (api) => {
      await trade(api, random, sold, [7, 8, 9, 10, 11, 12]);
      return booksIn(api);
    });
    const { orders, journal, early, late, both, recent } = books;
    expect(early).toEqual(closed);
    expect(addedUp([...early, ...late])).toEqual(addedUp(both));
    expect(addedUp([...both, ...recent])).toEqual(booksOf(orders));
    expect(addedUp(journal)).toEqual(booksOf(orders));
    const times = journal.map(({ occurredAt }) => occurredAt);
    expect(times).toEqual(times.toSorted());

    expect(await runVerify(events)).toMatchObject(CLEAN);
    await runRebuild(events);
    expect(await serving({ ...env, PERSISTENCE: 'dual' }, booksIn)).toEqual(books);

    const file = join(folder.path, `${layout}.jsonl`);
    writeFileSync(file, (await printed(exportAll, env)).output);
    const other = (await fresh(layout)).env;
    await invoke(importFile, other, { operands: [file] });
    expect(await serving(other, booksIn)).toEqual(books);
  });
});

describeEach(ARRANGEMENTS)('an unsettled order: $mode on $layout', ({ layout, mode }) => {
  const service = useService(layout, { PERSISTENCE: mode });
  const paid = { transactions: [{ kind: 'capture', amount: 27 }] };
  const UNSETTLED = { status: 409, body: { code: 'order_unsettled' } };

  test('is neither deleted nor erased while the shop owes, and takes money when it is', async () => {
    const { api } = service;
    const path = `/orders/${(await api.order('cancelled', paid)).id}`;
    expect(await api.send('DELETE', path)).toMatchObject(UNSETTLED);
    expect((await api.post(`${path}/erase`)).body.detail).toContain('the shop owes 27.00');
    const refund = { kind: 'refund', amount: 27, reference: 're', status: 'pending' };
    const { transactions } = await api.must('POST', `${path}/transactions`, refund);
    expect(await api.send('DELETE', path)).toMatchObject(UNSETTLED);
    await api.must('POST', `${path}/transactions`, { ...refund, status: 'succeeded' });
    await api.must('DELETE', path);

    await api.must('PATCH', `${path}/transactions/${transactions[1].id}`, { status: 'failed' });
    expect(await api.post(`${path}/erase`)).toMatchObject(UNSETTLED);
    const again = await api.must('POST', `${path}/transactions`, { kind: 'refund', amount: 27 });
    expect(again.payment.status).toBe('refunded');
    expect([
      (await api.get(path)).status,
      (await api.post(`${path}/credits`, { amount: 1 })).status,
    ]).toEqual([404, 404]);
    await api.must('POST', `${path}/erase`);
  });

  test('is erased by force, by the API or the command, and keeps its jurisdictions', async () => {
    const { api, stores } = service;
    const charges = [{ kind: 'tax', amount: 1, included: true, jurisdiction: 'NY: Kings County' }];
    const { id, items } = await api.order('delivered', { charges });
    const requested = { items: [{ itemId: items[0].id, quantity: 1 }], status: 'requested' };
    await api.must('POST', `/orders/${id}/returns`, requested);
    expect(await api.post(`/orders/${id}/erase`, { force: false })).toMatchObject(UNSETTLED);
    expect(await api.must('POST', `/orders/${id}/erase`, { force: true })).toMatchObject({
      shippingAddress: null,
      charges: [{ jurisdiction: 'NY: Kings County' }],
    });

    await api.order('cancelled', { ...paid, customerId: 'owed' });
    await api.order('confirmed', { ...paid, customerId: 'owed' });
    const env = { ...stores.env, PERSISTENCE: mode };
    expect(await runErase(env, { customer: 'owed' })).toMatchObject({ erased: 0, open: 2 });
    expect(await runErase(env, { customer: 'owed', force: true })).toMatchObject({
      erased: 1,
      open: 1,
    });
  });

  test('one that is refunded in full leaves the list of what is to ship', async () => {
    const { api } = service;
    const { id, trackingNumber } = await api.order('confirmed', paid);
    const counts = [];
    for (const amount of [20, 7]) {
      await api.must('POST', `/orders/${id}/transactions`, { kind: 'refund', amount });
      counts.push(
        (await api.all(`/orders?unshipped=true&trackingNumber=${trackingNumber}`)).length,
      );
    }
    expect(counts).toEqual([1, 0]);
  });
});
