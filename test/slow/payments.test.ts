import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { TransactionBody } from '../../src/api/orders/payment-bodies';
import { parsed } from '../support/bodies';
import { CLEAN, runVerify } from '../support/commands';
import { serving } from '../support/in-process';
import { largestOrder } from '../support/largest-order';
import { serve } from '../support/processes';
import { buildRelease, hasCommit, RELEASES } from '../support/releases';
import { NOBODY, openStorage } from '../support/storage';
import { SERVERS, temporaryFolder, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const folder = temporaryFolder();
afterAll(folder.remove);
const PATIENT = { STORE_TIMEOUT_MS: '30000' };

describe.each(Object.entries(RELEASES))('the orders of release %s', (release, commit) => {
  let main;
  for (const engine of ['sqlite', 'postgres', 'mssql']) {
    const canRun = hasCommit(commit) && (engine === 'sqlite' || SERVERS[engine]);
    (canRun ? test : test.skip)(
      `have no payment, are in the report and take money: ${engine}`,
      async () => {
        main ??= buildRelease(commit, join(folder.path, release));
        const env = { ...(await fresh(engine)).env, ...PATIENT, PERSISTENCE: 'dual' };
        const old = await serve(env, { main });
        const orders = [];
        for (const status of ['pending', 'delivered', 'cancelled', 'shipped'])
          orders.push(await old.api.order(status));
        const { id, shipment, timeline } = orders.at(-1);
        if (release !== '0.1') {
          // Confirmed again, and on another day.
          const back = {
            description: 'Back',
            status: 'returned',
            occurredAt: '2020-01-05T10:00:00Z',
          };
          await old.api.must('POST', `/orders/${id}/checkpoints`, {
            ...back,
            shipmentId: shipment.id,
          });
        }
        await old.stop();

        await serving(env, async (api) => {
          expect(await runVerify(env)).toMatchObject({ ...CLEAN, checked: 4 });
          expect(await api.all('/orders')).toMatchObject(
            orders.map(() => ({ payment: { status: 'none' } })),
          );
          await api.must('POST', `/orders/${id}/transactions`, { kind: 'capture', amount: 27 });
          const [from, to] = [-1, 1].map((days) =>
            new Date(Date.parse(timeline[1].at) + days * 864e5).toISOString().slice(0, 10),
          );
          expect(await api.must('GET', `/reports/sales?from=${from}&to=${to}`)).toMatchObject({
            data: [{ orders: 2, subtotal: '54.00', total: '54.00', captured: '27.00' }],
          });
        });
      },
    );
  }
});

test('the fullest order, with its money and its keys, still moves to EventStoreDB', async () => {
  const { env } = await fresh('sqlite+grpc');
  const storage = await openStorage({
    ...env,
    ...PATIENT,
    EVENT_STORE_URL: '',
    PERSISTENCE: 'state',
  });
  const largest = largestOrder();
  const { id } = largest;
  await storage.repository.save(largest, NOBODY);
  const pay = (order) =>
    order.recordTransaction(
      parsed(TransactionBody, {
        kind: 'capture',
        amount: 1,
        reference: randomUUID().repeat(5),
        method: '長'.repeat(80),
      }),
    );
  const outcomes = [];
  for (let n = 0; n < 200; n++) {
    outcomes.push(
      await storage.store.change(id, { idempotencyKey: `key-${n}` }, pay).then(
        () => 'paid',
        ({ code }) => code,
      ),
    );
  }
  await storage.close();
  expect(new Set(outcomes)).toEqual(new Set(['paid', 'order_too_large']));

  await serving({ ...env, ...PATIENT, PERSISTENCE: 'events' }, async (api) => {
    const { transactions } = await api.must('GET', `/orders/${id}`);
    expect(transactions).toHaveLength(outcomes.indexOf('order_too_large'));
  });
});
