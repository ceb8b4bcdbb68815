import { Order } from '../../src/domain/order/order';
import { inMemory } from '../support/order-in-memory';
import { addedUp } from '../support/random-sales';
import { newOrder } from '../support/storage';

const item = (unitPrice, quantity = 1, ...charges) => ({
  productName: 'Mug',
  unitPrice,
  quantity,
  charges,
});
const tax = (amount, more = {}) => ({ kind: 'tax', amount, ...more });
const discount = (amount, more = {}) => ({ kind: 'discount', amount, ...more });
const shipping = (amount) => ({ kind: 'shipping', amount });
const failure = (fields) => expect.objectContaining(fields);
const on = (date) => ({ occurredAt: `2026-${date}T10:00:00.000Z` });

/** An order that was confirmed in January, with short forms of its commands. */
function sold(items, charges = []) {
  const sale = inMemory({ items, charges });
  const { must } = sale;
  const ids = must('POST', '/confirm', on('01-10')).items.map(({ id }) => id);
  return {
    ...sale,
    ids,
    notice: (kind, amount, more = {}) => must('POST', '/transactions', { kind, amount, ...more }),
    credit: (n, more = {}) =>
      must('POST', '/credits', { items: [{ itemId: ids[n], quantity: 1 }], ...more }),
    cancel: (n, more = {}) => must('POST', `/items/${ids[n]}/cancel`, more),
    month: (month) =>
      addedUp(sale.journal().filter(({ occurredAt }) => occurredAt.startsWith(`2026-${month}`))),
  };
}

function paid(items, charges = []) {
  const sale = sold(items, charges);
  sale.notice('capture', sale.view().total, on('01-10'));
  return sale;
}

describe('nothing is given back twice', () => {
  test('a cancellation takes the place of the refund that came before it', () => {
    const { notice, cancel } = paid([item(60), item(40)]);
    notice('refund', 40);
    expect(cancel(1)).toMatchObject({
      credits: [],
      payment: { balance: '0.00', credited: '0.00' },
    });
  });

  test('so does a credit', () => {
    const { notice, credit } = paid([item('59.50', 2)], [tax(19, { included: true, rate: 19 })]);
    notice('refund', '59.50');
    expect(credit(0)).toMatchObject({
      credits: [{ amount: '59.50', transactionId: null, taxes: [{ rate: '19', amount: '9.50' }] }],
      payment: { balance: '0.00', credited: '59.50' },
    });
  });

  test('so does the second payment that it was for', () => {
    const { notice } = paid([item(50)]);
    notice('refund', 50);
    expect(notice('capture', 50)).toMatchObject({ credits: [], payment: { balance: '0.00' } });
  });

  test("a refund's credit has the tax that the others leave", () => {
    const { notice, credit } = paid([item(119, 1, tax(19, { included: true })), item(100)]);
    notice('refund', 219);
    expect(credit(1).credits).toMatchObject([
      { amount: '119.00', taxes: [{ amount: '19.00' }] },
      { taxes: [] },
    ]);
  });

  test('cancelling a credited unit takes the place of its credit', () => {
    const { credit, cancel } = paid([item(10), item(30)]);
    credit(0);
    expect(cancel(0)).toMatchObject({ credits: [], payment: { balance: '-10.00' } });
  });

  test('a credit is for a shipped unit first, so cancelling another adds to it', () => {
    const { must, ids, credit, cancel } = paid([item(10, 2)]);
    must('POST', '/shipments', { carrier: 'DHL', items: [{ itemId: ids[0], quantity: 1 }] });
    credit(0);
    expect(cancel(0)).toMatchObject({ items: [{ credited: 1 }], payment: { balance: '-20.00' } });
  });

  test('a cancelled unit takes its part of a credit that names more, by value', () => {
    const { must, ids, cancel } = paid([item(30), item(10), item(5)], [tax('4.50', { base: 45 })]);
    const items = [0, 1].map((n) => ({ itemId: ids[n], quantity: 1 }));
    must('POST', '/credits', { items, amount: 22 });
    expect(cancel(1).credits).toMatchObject([
      { amount: '16.50', items: [items[0]], taxes: [{ amount: '1.50', base: '15.00' }] },
    ]);
  });

  test('a gesture that is a credit of its own stands beside a return, up to the total', () => {
    const { must, credit } = paid([item(50, 2)]);
    must('POST', '/credits', { amount: 5 });
    expect(credit(0).payment.credited).toBe('55.00');
    expect(credit(0).credits).toMatchObject([{ amount: '50.00' }, { amount: '50.00' }]);
  });

  test('a cancelled order takes no credit, and its refunds bring none', () => {
    const { must, notice } = paid([item(50)]);
    must('POST', '/cancel');
    expect(() => must('POST', '/credits', { amount: 1 })).toThrow(
      failure({ code: 'invalid_status' }),
    );
    notice('chargeback', 10);
    expect(notice('refund', 50).credits).toEqual([]);
  });
});

describe('tax and discounts follow their goods', () => {
  test('a cancelled item takes its tax and its base', () => {
    const { cancel } = paid([item(100), item(50)], [tax('28.50', { rate: 19, base: 150 })]);
    expect(cancel(0)).toMatchObject({
      charges: [{ amount: '9.50', base: '50.00' }],
      payment: { balance: '-119.00' },
    });
  });

  test('a tax with no rate is credited too', () => {
    const { credit } = sold([item(100), item(50)], [discount(15), tax('10.80')]);
    const { items, credits } = credit(1);
    expect(credits).toMatchObject([{ amount: '48.60', discount: '5.00' }]);
    expect(credits[0].taxes).toEqual([{ amount: '3.60' }]);
    expect(items[1]).toMatchObject({ discount: '5.00', tax: '3.60', credited: 1 });
  });

  test("an item's own discount is its own, and leaves with it", () => {
    const { ids, credit, cancel, view } = sold([item(100, 1, discount(50)), item(100)]);
    expect(view()).toMatchObject({
      total: '150.00',
      charges: [{ amount: '50.00', itemId: ids[0] }],
    });
    expect(credit(0).credits[0].amount).toBe('50.00');
    expect(cancel(0)).toMatchObject({ total: '100.00', charges: [] });
  });

  test("a voucher for the shipping is the shipping's, which is credited once", () => {
    const { must, credit } = sold(
      [item(50)],
      [shipping(5), discount(5, { appliesTo: 'shipping' })],
    );
    expect(credit(0).credits[0].amount).toBe('50.00');
    const creditShipping = () => must('POST', '/credits', { shipping: true });
    expect(creditShipping().credits[1]).toMatchObject({ amount: '0.00', shipping: true });
    expect(creditShipping).toThrow(failure({ code: 'credit_exceeds_total' }));
  });

  test.each([
    [{ base: 100 }, 20, '20.00'],
    [{ base: 110 }, 22, '20.00'],
    [{ rate: 20 }, 20, '20.00'],
    [{ rate: 20 }, 22, '20.00'],
    [{ rate: 25, included: true }, 20, '20.00'],
    [{ rate: 25, included: true }, 22, '20.00'],
    [{}, 11, '10.00'],
  ])('beside shipping, the tax %j of %d puts %s on the goods', (told, amount, share) => {
    expect(sold([item(100)], [shipping(10), tax(amount, told)]).view().items[0].tax).toBe(share);
  });

  test('half of a thousand screws take half of their tax', () => {
    const { cancel } = sold([item('0.06', 1000)], [tax(12)]);
    expect(cancel(0, { quantity: 500 }).charges[0].amount).toBe('6.00');
  });

  test('two discounts that make an item free leave each unit free', () => {
    const { cancel } = sold([item(10, 2, discount('10.01'), discount('9.99'))]);
    expect(cancel(0, { quantity: 1 }).total).toBe('0.00');
  });

  test('amounts near the limit are shared exactly', () => {
    const { credit } = sold(
      [item('3333333333333.33'), item('3333333333333.33', 2)],
      [discount('9999999999999.96')],
    );
    expect(credit(0).credits[0]).toMatchObject({ amount: '0.01', discount: '3333333333333.32' });
  });

  test('a charge that is sent again keeps its shares, and a changed one is shared again', () => {
    const { must, ids } = sold([item(100), item(100)], [tax(20)]);
    const own = discount(50, { itemId: ids[0] });
    const taxes = (amount) =>
      must('PUT', '/charges', { charges: [own, tax(amount)] }).items.map((one) => one.tax);
    expect([taxes(20), taxes(15)]).toEqual([
      ['10.00', '10.00'],
      ['5.00', '10.00'],
    ]);
  });

  test('a tax that outlasts the shipping goes to the goods', () => {
    const { must } = sold([item(100)], [shipping(10), tax(11)]);
    expect(must('PUT', '/charges', { charges: [tax(11)] }).items[0].tax).toBe('11.00');
  });

  test("while an order is pending, an item's own charges follow its quantity, and no other does", () => {
    const { must } = inMemory({ items: [item(5)], charges: [discount(1)] });
    const { id } = must('POST', '/items', item(10, 2, tax(4, { base: 20 }), discount(3))).items[1];
    expect(must('PATCH', `/items/${id}`, { quantity: 3 }).charges).toMatchObject([
      { amount: '1.00' },
      { amount: '6.00', base: '30.00', itemId: id },
      { amount: '4.50', itemId: id },
    ]);
    must('POST', '/credits', { items: [{ itemId: id, quantity: 1 }] });
    expect(must('DELETE', `/items/${id}`)).toMatchObject({
      charges: [{ amount: '1.00' }],
      credits: [],
    });
  });

  test.each([
    [
      undefined,
      [
        ['19', 'DE', '1.90', '10.00'],
        ['7', 'DE', '0.70', '10.00'],
      ],
    ],
    [[], []],
    [[{ rate: 19, jurisdiction: 'de', amount: '0.95' }], [['19', 'DE', '0.95', '5.00']]],
    [
      [{ amount: '1.30' }],
      [
        ['19', 'DE', '0.95', '5.00'],
        ['7', 'DE', '0.35', '5.00'],
      ],
    ],
    [[{ rate: 7, amount: 20 }], [['7', 'DE', '7.00', '100.00']]],
    [[{ rate: 5, amount: 1 }], []],
  ])('a credit that states the taxes %j has %j', (taxes, expected) => {
    const rates = [19, 7].map((rate) =>
      item(100, 1, tax(rate, { rate, base: 100, jurisdiction: 'DE' })),
    );
    const [credit] = sold(rates).must('POST', '/credits', { amount: '22.60', taxes }).credits;
    expect(credit.taxes.map(Object.values)).toEqual(expected);
  });

  test.each([
    [{ items: [item(10, 2, discount(15), discount(6))] }, 'items[0].charges[1].amount'],
    [{ items: [item(10, 1, shipping(1))] }, 'items[0].charges[0].kind'],
    [{ charges: [shipping(5), discount(6, { appliesTo: 'shipping' })] }, 'charges[1].amount'],
    [{ charges: [tax(1, { appliesTo: 'shipping' })] }, 'charges[0].appliesTo'],
    [{ charges: [{ ...shipping(1), appliesTo: 'shipping' }] }, 'charges[0].appliesTo'],
    [
      { charges: [tax(1, { itemId: '00000000-0000-4000-8000-000000000000' })] },
      'charges[0].itemId',
    ],
    [{ charges: [discount(1, { jurisdiction: 'DE' })] }, 'charges[0].jurisdiction'],
  ])('%j is refused at %s', (fields, field) => {
    expect(() => newOrder(fields)).toThrow(failure({ field }));
  });
});

describe('charges that are corrected after a credit', () => {
  const vat = (rate, more = {}) => tax(2 * rate, { rate, base: 200, ...more });

  test.each([
    [[vat(19, { jurisdiction: 'DE' })], '0.00', [{ jurisdiction: 'DE', amount: '19.00' }]],
    [[vat(7)], '-12.00', [{ rate: '7', amount: '7.00', base: '100.00' }]],
    [[], '-19.00', []],
  ])(
    'to %j leave a balance of %s, with the tax of one unit credited',
    (charges, balance, taxes) => {
      const { must, credit, notice } = paid([item(100, 2)], [vat(19)]);
      notice('refund', credit(0).payment.credited);
      expect(must('PUT', '/charges', { charges })).toMatchObject({
        payment: { balance },
        credits: [{ taxes }],
      });
    },
  );

  test('leave a gesture its amount, with the new tax', () => {
    const { must } = paid([item(100, 2)], [vat(19)]);
    must('POST', '/credits', { amount: '21.40' });
    expect(must('PUT', '/charges', { charges: [vat(7)] }).credits).toMatchObject([
      { amount: '21.40', taxes: [{ rate: '7', amount: '1.40' }] },
    ]);
  });

  test.each([[[]], [[shipping(4)]]])('to %j do not give the shipping back again', (charges) => {
    const { must, notice } = paid([item(100)], [shipping(10)]);
    must('POST', '/credits', { shipping: true });
    notice('refund', 10);
    const { payment, credits } = must('PUT', '/charges', { charges });
    expect([payment.balance, credits.length]).toEqual(['0.00', charges.length]);
  });
});

describe('a closed month stays closed', () => {
  test('a cancellation and its refund count in their own month', () => {
    const { must, notice, month } = paid([item(119)], [tax(19, { included: true })]);
    const january = month('01');
    must('POST', '/cancel', on('02-03'));
    notice('refund', 119, on('02-04'));
    expect(month('01')).toEqual(january);
    expect(month('02')).toMatchObject({ orders: -1, total: -11900, tax: -1900, refunded: 11900 });
  });

  test('an order that is refunded and then cancelled comes off once', () => {
    const { must, notice, month } = paid([item(55)]);
    notice('refund', 55, on('01-11'));
    must('POST', '/cancel', on('01-12'));
    expect(month('01')).toEqual({ captured: 5500, refunded: 5500 });
  });

  test('credits on a pending order count with its sale', () => {
    const { must, journal } = inMemory({ items: [item(50)] });
    must('POST', '/credits', { amount: 5, ...on('01-05') });
    expect(journal()).toEqual([]);
    must('POST', '/confirm', on('02-01'));
    expect(journal()).toMatchObject([{ kind: 'sale', credited: '5.00', ...on('02-01') }]);
  });

  test('a chargeback that is won counts twice, whatever comes again', () => {
    const { notice, month } = paid([item(100)]);
    const first = { reference: 'dp', ...on('04-10') };
    notice('chargeback', 100, first);
    notice('chargeback', 100, { reference: 'dp', status: 'failed', ...on('05-10') });
    expect(notice('chargeback', 100, first).payment.status).toBe('paid');
    expect([month('04'), month('05')]).toEqual([{ chargedBack: 10000 }, { chargedBack: -10000 }]);
  });

  test('a debit counts when it succeeds', () => {
    const { notice, month } = sold([item(100)]);
    notice('capture', 100, { reference: 'py', status: 'pending', ...on('07-30') });
    notice('capture', 100, { reference: 'py', ...on('08-04') });
    expect([month('07'), month('08')]).toEqual([{}, { captured: 10000 }]);
  });

  test('an order of release 0.3 counts by its state, and its first change moves none of that', () => {
    const { order, credit } = paid([item(100), item(50)], [tax(15)]);
    credit(1, on('02-01'));
    const { memento } = order;
    const old = inMemory(
      Order.fromMemento({ ...memento, state: { ...memento.state, entries: [] } }),
    );
    const before = old.journal();
    expect(before.map(({ kind }) => kind)).toEqual(['sale', 'credit', 'capture']);
    old.must('POST', `/items/${memento.state.items[1].id}/cancel`, on('03-01'));
    expect(old.journal().filter(({ occurredAt }) => occurredAt < '2026-03')).toEqual(before);
    expect(addedUp(old.journal())).toMatchObject({ total: 11000, tax: 1000 });
  });
});

describe('notices', () => {
  const at = (time) => (time ? { occurredAt: `2026-01-10T${time}:00Z` } : {});

  test.each([
    ['failed 100 10:00, succeeded 100 10:05, failed 100 10:00', 'paid'],
    ['failed 100, succeeded 100, failed 100', 'paid'],
    ['failed 100 10:00, succeeded 100 10:00, failed 100 10:00', 'paid'],
    ['failed 90, succeeded 100', 'paid'],
    ['succeeded 100 10:00, pending 100 10:05', 'paid'],
    ['pending 100 10:05, succeeded 100 10:00', 'paid'],
    ['succeeded 100 10:00, failed 100', 'unpaid'],
    ['pending 100 10:00, failed 100 10:05, succeeded 100 10:00', 'unpaid'],
  ])('a capture that is %s leaves the order %s', (notices, expected) => {
    const { notice, view } = sold([item(100)]);
    for (const [status, amount, time] of notices.split(', ').map((one) => one.split(' ')))
      notice('capture', amount, { status, reference: 'pay', ...at(time) });
    expect(view()).toMatchObject({
      transactions: [{ amount: '100.00' }],
      payment: { status: expected },
    });
  });

  test('a correction is the latest notice, and a repeat does not undo it', () => {
    const { must, notice, month } = sold([item(100)]);
    const success = { reference: 'pay', ...on('02-10') };
    const [{ id }] = notice('capture', 100, success).transactions;
    must('PATCH', `/transactions/${id}`, { status: 'failed', ...on('01-20') });
    expect(notice('capture', 100, success).transactions).toMatchObject([
      { status: 'failed', ...on('01-20') },
    ]);
    expect([month('01').captured, month('02').captured]).toEqual([-10000, 10000]);
  });

  test("a refund's credit follows its amount", () => {
    const { notice } = paid([item(100)]);
    const amounts = ['40', '30', '50'].map(
      (amount, n) =>
        notice('refund', amount, { reference: 're', status: n < 2 ? 'pending' : 'succeeded' })
          .payment.credited,
    );
    expect(amounts).toEqual(['40.00', '30.00', '50.00']);
  });

  test('a capture draws on an authorization that arrives after it', () => {
    const { notice } = sold([item(100)]);
    notice('capture', 60, { authorizationId: 'auth' });
    const { transactions, payment } = notice('authorization', 100, { reference: 'auth' });
    expect([transactions[0].authorizationId, payment.authorized]).toEqual([
      transactions[1].id,
      '40.00',
    ]);
  });

  test('a transaction takes 100', () => {
    const { notice } = sold([item(100)]);
    const decline = (amount) => notice('capture', amount, { reference: 'pay', status: 'failed' });
    for (let amount = 1; amount <= 100; amount++) decline(amount);
    expect(() => decline(101)).toThrow(failure({ code: 'too_many_transactions' }));
  });

  test('two successes under one reference in one list are refused', () => {
    const capture = { kind: 'capture', amount: 10, reference: 'pay' };
    const transactions = [{ ...capture, status: 'pending' }, capture, capture];
    expect(() => newOrder({ transactions })).toThrow(
      failure({ field: 'transactions[2].reference' }),
    );
  });
});
