import { toOrderView } from '../../src/api/orders/order-view';
import { TransactionBody } from '../../src/api/orders/payment-bodies';
import { PAYMENT_STATUSES } from '../../src/domain/order/payments/payment';
import { parsed } from '../support/bodies';
import { expectedPayment, leftToRefund } from '../support/payment-model';
import { randomFrom } from '../support/random';
import { newOrder } from '../support/storage';

const item = (unitPrice, quantity = 1) => ({ productName: 'Mug', unitPrice, quantity });
const discount = (amount) => ({ kind: 'discount', amount });
const failure = (fields) => expect.objectContaining(fields);

/** A confirmed order, with short forms of its commands. */
function given(items, fields = {}) {
  const order = newOrder({ items, ...fields });
  order.confirm();
  const view = () => toOrderView(order.memento);
  const line = (n, quantity = 1) => ({ itemId: order.state.items[n].id, quantity });
  const record = (kind, amount, more = {}) => {
    order.recordTransaction(parsed(TransactionBody, { kind, amount, ...more }));
    return view().transactions.at(-1).id;
  };
  const credit = (...items) => (order.addCredit({ items }), view().credits.at(-1).amount);
  return { order, view, line, record, credit, payment: () => view().payment };
}

describe('transactions', () => {
  test('a gift card pays, and leaves the total as it is', () => {
    const transactions = [
      { kind: 'capture', amount: '20.00', method: 'gift_card' },
      { kind: 'capture', amount: '65.80', method: 'card' },
    ];
    expect(given([item('85.80')], { transactions }).view()).toMatchObject({
      total: '85.80',
      payment: { status: 'paid', captured: '85.80', balance: '0.00' },
    });
  });

  test('equal amounts with no reference are separate, and zero is recorded', () => {
    const { record, view } = given([item(30)]);
    for (const amount of [10, 10, 10, 0]) record('capture', amount, { method: 'voucher' });
    expect(view().transactions).toHaveLength(4);
  });

  test('a notice that comes again or late is the same transaction, unless its amount differs', () => {
    const { order, record, view } = given([item(30)]);
    record('capture', 30, { reference: 'p1' });
    const { version } = order;
    for (const status of ['succeeded', 'pending'])
      record('capture', 30, { reference: 'p1', status });
    expect(view()).toMatchObject({ version, transactions: [{ status: 'succeeded' }] });
    expect(() => record('capture', 31, { reference: 'p1' })).toThrow(
      failure({ code: 'transaction_mismatch' }),
    );
  });

  test.each(['id', 'reference'])(
    'a capture and a void draw on an authorization, by its %s',
    (by) => {
      const { record, payment } = given([item(50)]);
      const id = record('authorization', 50, { reference: 'a1' });
      const authorizationId = by === 'id' ? id.toUpperCase() : 'a1';
      expect(payment().status).toBe('authorized');
      record('capture', 30, { authorizationId });
      expect(payment()).toMatchObject({ status: 'authorized', authorized: '20.00' });
      record('void', 20, { authorizationId });
      expect(payment()).toMatchObject({
        status: 'partially_paid',
        authorized: '0.00',
        balance: '20.00',
      });
    },
  );

  test('only a capture or a void names an authorization, and only one of its order', () => {
    const { record } = given([item(50)]);
    const [authorization, capture] = [record('authorization', 50), record('capture', 50)];
    for (const [kind, authorizationId] of [
      ['refund', authorization],
      ['void', capture],
    ]) {
      expect(() => record(kind, 1, { authorizationId })).toThrow(
        failure({ field: 'authorizationId' }),
      );
    }
  });

  test('a refund after a cancellation counts once', () => {
    const { order, record, payment, line } = given([item('12.50', 2)]);
    record('capture', 25);
    order.cancelItem(line(0).itemId, 1);
    expect(payment()).toMatchObject({ status: 'refund_due', balance: '-12.50' });
    record('refund', '12.50');
    expect(payment()).toMatchObject({ balance: '0.00', credited: '0.00' });
  });

  test('a gesture leaves no balance, and is owed if its refund fails', () => {
    const { order, record, payment } = given([item(25)]);
    record('capture', 25);
    const refund = record('refund', 3);
    expect(payment()).toMatchObject({ balance: '0.00', credited: '3.00' });
    order.correctTransaction(refund, { status: 'failed' });
    expect(payment()).toMatchObject({ status: 'refund_due', balance: '-3.00' });
    record('refund', 3);
    expect(payment()).toMatchObject({ balance: '0.00', credited: '3.00' });
  });

  test('a payment that is short, and a chargeback above it, show in the balance', () => {
    const { record, payment } = given([item(25)]);
    record('capture', '24.99');
    expect(payment()).toMatchObject({ status: 'partially_paid', balance: '0.01' });
    record('chargeback', 40);
    expect(payment()).toMatchObject({ status: 'charged_back', balance: '40.01' });
  });

  test('an erased order keeps its money, takes a refund, and takes no reason', () => {
    const { order, record, view } = given([item(25)]);
    record('capture', 25, { reference: 'p1' });
    order.addCredit({ amount: '25', reason: 'Ada rang' });
    order.ship({ carrier: 'DHL' });
    order.deliver();
    order.erase({ force: true });
    record('capture', 25, { reference: 'p1' });
    record('refund', 25, { reference: 'r1', method: 'card' });
    expect(view()).toMatchObject({
      payment: { status: 'refunded', captured: '25.00' },
      credits: [{ reason: null }],
    });
    expect(() => order.addCredit({ amount: '0', reason: 'Ada' })).toThrow(
      failure({ code: 'order_erased' }),
    );
  });

  test('200 of the largest amount add up exactly, and there is no 201st', () => {
    const { record, order, payment } = given([item('0.01')]);
    for (let n = 0; n < 200; n++)
      order.recordTransaction({ kind: 'capture', amount: '9999999999999.99' });
    expect(payment()).toMatchObject({
      captured: '1999999999999998.00',
      balance: '-1999999999999997.99',
    });
    expect(() => record('capture', 1)).toThrow(failure({ code: 'too_many_transactions' }));
  });
});

describe('credits', () => {
  test('an item takes its share of the discounts', () => {
    const { credit, line } = given([item(80), item(20)], { charges: [discount(10)] });
    expect(credit(line(0))).toBe('72.00');
  });

  test('the shares add up, and a unit is credited once', () => {
    const { credit, line, payment } = given([item(10, 3), item(0)], { charges: [discount(1)] });
    expect([0, 0, 0].map((n) => credit(line(n)))).toEqual(['9.67', '9.66', '9.67']);
    expect(payment().credited).toBe('29.00');
    expect(credit(line(1))).toBe('0.00');
    expect(() => credit(line(1))).toThrow(failure({ code: 'credit_exceeds_total' }));
  });

  test('on invoice, the balance is the rest', () => {
    const { order, credit, line, payment } = given([item(80), item(20)]);
    order.ship({ carrier: 'DHL' });
    order.addReturn({ items: [line(1)] });
    credit(line(1));
    expect(payment()).toMatchObject({ status: 'none', balance: '80.00' });
  });

  test('needs an amount if it names nothing, and one that holds its taxes', () => {
    const taxed = (included) =>
      given([item(10)], { charges: [{ kind: 'tax', amount: 2, included }] });
    const [inside, onTop] = [taxed(true), taxed(false)];
    expect(inside.credit(inside.line(0))).toBe('10.00');
    expect(onTop.credit(onTop.line(0))).toBe('12.00');
    expect(() => taxed(true).credit()).toThrow(failure({ field: 'amount' }));
    expect(() =>
      onTop.order.addCredit({ amount: '1', taxes: [{ rate: '20', amount: '2' }] }),
    ).toThrow(failure({ field: 'taxes' }));
  });

  test('units in any sequence, some taken back, each come within a cent and add up exactly', () => {
    const random = randomFrom(1);
    for (let run = 0; run < 60; run++) {
      const scale = run % 3 === 0 ? 1e10 : 1;
      const items = [1, 2, 3].map(() =>
        item((random.below(3000) * scale + 1) / 100, 1 + random.below(3)),
      );
      const { order, credit, line } = given(items, {
        charges: [discount((random.below(6000) * scale) / 100)],
      });
      const { total } = order.state;
      const subtotal = order.state.items.reduce(
        (sum, one) => sum + one.unitPrice * one.quantity,
        0,
      );
      const left = items.flatMap(({ quantity }, n) => Array(quantity).fill(line(n)));
      for (let isUndone = false; left.length > 0;) {
        const [unit] = left.splice(random.below(left.length), 1);
        credit(unit);
        const { unitPrice } = order.state.items.find(({ id }) => id === unit.itemId);
        const error = Math.abs(order.state.credits.at(-1).amount - (unitPrice * total) / subtotal);
        if (!isUndone) expect(error).toBeLessThanOrEqual(1.01);
        if (random.below(5) > 0) continue;
        const undone = random.pick(order.state.credits);
        order.removeCredit(undone.id);
        left.push(...undone.items);
        isUndone = true;
      }
      expect(order.state.credits.reduce((sum, { amount }) => sum + amount, 0)).toBe(total);
    }
  });
});

describe('returns', () => {
  const scan = (order, status) => order.addCheckpoint({ description: status, status });

  test('one of three leaves the order delivered, whatever a carrier says, and two to return', () => {
    const { order, line, view } = given([item(10, 3)]);
    order.ship({ carrier: 'DHL' });
    scan(order, 'delivered');
    order.addReturn({ items: [line(0)] });
    scan(order, 'exception');
    expect(view()).toMatchObject({ status: 'delivered', items: [{ unshipped: 0, returned: 1 }] });
    expect(() => order.addReturn({ items: [line(0, 3)] })).toThrow(
      failure({ code: 'not_enough_shipped' }),
    );
    order.addReturn({ items: [line(0, 2)] });
    scan(order, 'returned');
    expect(view().status).toBe('delivered');
  });

  test('only what has shipped comes back, and its parcel can then not be cancelled', () => {
    const { order, line, view } = given([item(10, 3)]);
    order.addShipment({ carrier: 'DHL', items: [line(0)] });
    expect(() => order.addReturn({ items: [line(0, 2)] })).toThrow(
      failure({ code: 'not_enough_shipped' }),
    );
    order.addReturn({ items: [line(0)], status: 'requested' });
    const cancelParcel = () => order.cancelShipment(view().shipment.id);
    expect(cancelParcel).toThrow(failure({ code: 'invalid_status' }));
    order.cancelReturn(view().returns[0].id);
    expect(cancelParcel).not.toThrow();
  });
});

test.each([
  ['19.00', '19'],
  [5.5, '5.5'],
  ['07.700', '7.7'],
  ['0.0', '0'],
  ['100', '100'],
])('the rate %p is %p', (rate, spelled) => {
  const { view } = given([item(1)], { charges: [{ kind: 'tax', amount: 1, rate }] });
  expect(view().charges).toMatchObject([{ rate: spelled }]);
});

test.each([
  ...['19%', '-1', '1000', '5,5', '5.', '1.000001', true].map((rate) => ['tax', rate]),
  ['fee', '19'],
])('a %s refuses the rate %p', (kind, rate) => {
  expect(() => newOrder({ charges: [{ kind, amount: 1, rate }] })).toThrow(
    failure({ field: 'charges[0].rate' }),
  );
});

test('random transactions give the payment of a plain model, in every status, and pass no limit', () => {
  const random = randomFrom(2);
  const seen = new Set();
  const STATUSES = ['succeeded', 'succeeded', 'succeeded', 'pending', 'failed'];
  const KINDS = ['authorization', 'capture', 'capture', 'void', 'refund', 'refund', 'chargeback'];

  for (let run = 0; run < 120; run++) {
    const { order, payment } = given([item(5, 4)]);
    const books = () => {
      const { total, status, transactions, credits } = order.state;
      const inCents = (list) => list.map((one) => ({ ...one, cents: one.amount }));
      const lists = { transactions: inCents(transactions), credits: inCents(credits) };
      return { total, isCancelled: status === 'cancelled', ...lists };
    };
    const record = (amount, status) => {
      const [kind, reference] = [random.pick(KINDS), random.pick([null, null, 'a', 'b'])];
      const authorizationId = ['capture', 'void'].includes(kind) ? random.pick([null, 'a']) : null;
      order.recordTransaction({ kind, reference, status, authorizationId, amount });
    };
    const correct = (_amount, status) => {
      const known = random.pick(order.state.transactions);
      if (known) order.correctTransaction(known.id, { status });
    };
    const credit = (amount) => order.addCredit({ amount });
    const cancel = () => random.below(2) > 0 && order.cancel();

    for (let n = 0; n < 16; n++) {
      const command = random.pick([...Array(8).fill(record), correct, correct, credit, cancel]);
      try {
        command(random.pick(['0', '5', '5', '10', '20', '20']), random.pick(STATUSES));
      } catch (error) {
        seen.add(error.code);
      }
      expect(leftToRefund(books())).toBeGreaterThanOrEqual(0);
      expect(payment()).toEqual(expectedPayment(books()));
      seen.add(payment().status);
    }
  }
  const refusals = ['transaction_mismatch', 'refund_exceeds_payment', 'credit_exceeds_total'];
  expect(seen).toEqual(new Set([...PAYMENT_STATUSES, ...refusals, 'invalid_status']));
});
