import { setImmediate as nextTurn } from 'node:timers/promises';
import { Pace } from '../../src/application/pace';
import { Validated } from '../../src/api/input/validation.pipe';
import { Times } from '../../src/http/pages/times';
import { Order } from '../../src/domain/order/order';
import { Valuation } from '../../src/domain/order/shares/valuation';
import { RetryingStore } from '../../packages/engine/src/persistence/repositories/retrying-store';
import { ADDRESS, MUG } from '../support/client';
import { visit } from '../support/console';
import { useService } from '../support/in-process';
import { importing, oldOrder } from '../support/old-orders';
import { callsByTurn } from '../support/turns';

const service = useService('sqlite', { PERSISTENCE: 'dual' });
const ONE_A_TURN = [1, 1, 1, 1];
const four = (name, fields) => [0, 1, 2, 3].map((n) => oldOrder(`${name}-${n}`, fields));

test('the event loop turns during a pause, even if the process is held up for all of it', async () => {
  const holdUp = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  await nextTurn();
  const pace = new Pace();
  holdUp(25);
  const turn = jest.fn();
  setImmediate(turn);
  const pause = pace.giveWay();
  holdUp(110);
  await pause;
  expect(turn).toHaveBeenCalled();
});

describe('other requests are served between the slow steps of', () => {
  test('a creation and its save', async () => {
    let hasTurned = false;
    const onCreate = () => setImmediate(() => (hasTurned = true));
    const { create } = RetryingStore.prototype;
    const saves = jest.spyOn(RetryingStore.prototype, 'create');
    saves.mockImplementationOnce(function (...parameters) {
      expect(hasTurned).toBe(true);
      return create.apply(this, parameters);
    });
    await callsByTurn(Order, 'create', () => service.api.must('POST', '/orders'), onCreate);
    expect(saves).toHaveBeenCalledTimes(1);
    saves.mockRestore();
  });

  test("an import's validation", async () => {
    const send = () => importing(service.api, ...four('INVALID', { items: [{}] }));
    const isOrder = (_pipe, input) => 'trackingNumber' in input;
    expect(await callsByTurn(Validated.prototype, 'transform', send, isOrder)).toEqual(ONE_A_TURN);
  });

  test("an import's orders", async () => {
    const send = () => importing(service.api, ...four('VALID'));
    expect(await callsByTurn(Order, 'create', send)).toEqual(ONE_A_TURN);
  });

  test('one imported order', async () => {
    const transactions = Array(4).fill({ kind: 'capture', amount: '1.00' });
    const send = () => importing(service.api, oldOrder('PAID', { transactions }));
    const isPayment = (_order, event) => event?.type === 'TransactionRecorded';
    expect(await callsByTurn(Order.prototype, 'raise', send, isPayment)).toEqual(ONE_A_TURN);
  });

  test('a page of orders', async () => {
    const charges = [{ kind: 'tax', amount: '1.00' }];
    await importing(service.api, ...four('TAXED', { charges, customerId: 'taxed' }));
    const list = () => service.api.must('GET', '/orders?customerId=taxed');
    expect(await callsByTurn(Valuation.prototype, 'sumsOf', list)).toEqual(ONE_A_TURN);
  });

  test('the masking of scans', async () => {
    const checkpoints = [0, 1, 2, 3].map((n) => ({ description: `Signed by Walsh ${n}` }));
    const shippingAddress = { ...ADDRESS, name: 'Nora Walsh' };
    const shipments = [{ carrier: 'DHL', checkpoints }];
    await importing(service.api, oldOrder('SIGNED', { shippingAddress, shipments }));
    const track = () => service.api.must('GET', '/tracking/SIGNED');
    const isScan = (text) => text.startsWith('Signed by');
    expect(await callsByTurn(String.prototype, 'matchAll', track, isScan)).toEqual(ONE_A_TURN);
  });

  test("a history's replay", async () => {
    const { id } = await service.api.must('POST', '/orders', { items: Array(29).fill(MUG) });
    const open = () => visit(service.url, `/console/orders/${id}`);
    const isReplay = (_class, _memento, events) => events?.[0]?.version % 10 === 0;
    expect(await callsByTurn(Order, 'fromMemento', open, isReplay)).toEqual([1, 1, 1]);
  });

  test("the sales page's currencies", async () => {
    const confirmedAt = '2022-05-05T10:00:00Z';
    const sales = ['CHF', 'GBP', 'SEK', 'NOK'].map((currency) => ({
      ...{ trackingNumber: currency, items: [MUG] },
      ...{ currency, confirmedAt },
    }));
    await importing(service.api, ...sales);
    const open = () => visit(service.url, '/console/sales?from=2022-05-05&to=2022-05-05');
    expect((await callsByTurn(Times.prototype, 'day', open)).length).toBe(4);
  });
});
