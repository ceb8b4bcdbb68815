import { Order } from '../../src/domain/order/order';
import { orderType } from '../../src/infrastructure/orders/order-type';
import { EventCodec } from '../../packages/engine/src/persistence/mapping/event-codec';
import { actualCredits, expectedCredits, expectedShares, unitValue } from '../support/books-model';
import { IS_FULL } from '../support/matrix';
import { inMemory } from '../support/order-in-memory';
import { randomFrom } from '../support/random';
import {
  addedUp,
  booksOf,
  cents,
  leftOf,
  noon,
  randomOrder,
  randomStep,
  STEPS,
  sum,
} from '../support/random-sales';
import { NOBODY } from '../support/storage';

const RUNS = IS_FULL ? 3000 : 200;
const codec = new EventCodec(orderType);

function inEachRun(check) {
  for (let seed = 0; seed < RUNS; seed += 50) {
    const random = randomFrom(seed);
    for (let run = 0; run < 50; run++) check(random);
  }
}

function shuffled({ below }, list) {
  const left = [...list];
  return list.map(() => left.splice(below(left.length), 1)[0]);
}

function paidOrder(random, options = {}) {
  const sale = inMemory(randomOrder(random, options));
  const { total } = sale.must('POST', '/confirm', { occurredAt: noon(1) });
  sale.must('POST', '/transactions', { kind: 'capture', amount: total, occurredAt: noon(1) });
  return sale;
}

/** The model does not round, and each charge can move a share by a cent. */
function expectNear(actual, expected, { charges }) {
  if (Math.abs(actual - expected) > 1 + 2 * charges.length) expect(actual).toBe(expected);
}

test('shares agree with a plain model, and stay with the units that are not cancelled', () => {
  inEachRun((random) => {
    const sale = paidOrder(random);
    const first = sale.view();
    const expected = expectedShares(first);
    for (let order = first, n = 0; n < 4; n++) {
      for (const item of order.items) {
        const place = first.items.findIndex(({ id }) => id === item.id);
        const part = item.quantity / first.items[place].quantity;
        for (const kind of ['discount', 'tax'])
          expectNear(cents(item[kind]), expected[place][kind] * part, first);
      }
      const [method, path, body] = STEPS.cancelUnits(random, order);
      const after = sale.send(method, path, body) ?? order;
      const value = after === order ? 0 : body.quantity * unitValue(order, path.split('/')[2]);
      expectNear(cents(after.total), Math.max(0, cents(order.total) - value), first);
      order = after;
    }
  });
});

test('any sequence agrees with a plain model, keeps its books by day, and replays', () => {
  const kinds = new Set();
  inEachRun((random) => {
    const sale = random.below(4) > 0 ? paidOrder(random) : inMemory(randomOrder(random));
    for (let day = 2; day < 16; day++) {
      const [before, journal] = [sale.view(), sale.journal()];
      const request = randomStep(random, before, day);
      const after = sale.send(...request);
      if (!after) continue;
      const [actual, expected] = [actualCredits(after), expectedCredits(before, request, after)];
      for (const name of ['own', 'ofRefunds']) expectNear(actual[name], expected[name], before);
      expect(Object.entries(leftOf(after)).filter(([, left]) => left < 0)).toEqual([]);

      // A credit's removal takes no time, and so counts today.
      const isOwnDay = ({ occurredAt }) =>
        request[2] ? occurredAt === noon(day) : occurredAt > noon(99);
      const others = (entries) => entries.filter((entry) => !isOwnDay(entry));
      expect(others(sale.journal())).toEqual(others(journal));
      expect(addedUp(sale.journal())).toEqual(booksOf([after]));
    }
    for (const { kind } of sale.journal()) kinds.add(kind);

    const { id, uncommittedEvents, state } = sale.order;
    const stored = JSON.parse(JSON.stringify(codec.encode(uncommittedEvents, NOBODY)));
    const events = stored.map((event) => codec.decode(id, event));
    expect(Order.fromEvents(id, events).state).toStrictEqual(state);
    expect(orderType.events.OrderImported.parse(JSON.parse(JSON.stringify(state)))).toEqual(state);
  });
  expect(kinds.size).toBe(7);
});

test('the same refunds, credits and cancellations leave the same balance in any sequence', () => {
  const names = [
    'refund',
    'refund',
    'gesture',
    'credit',
    'creditInPart',
    'creditShipping',
    'cancelUnits',
    'cancelUnits',
  ];
  let compared = 0;
  inEachRun((random) => {
    const sale = paidOrder(random);
    const requests = Array.from({ length: 2 + random.below(4) }, () =>
      randomStep(random, sale.view(), 2, names),
    );
    if (random.below(6) === 0) requests.push(['POST', '/cancel', {}]);
    const isCancelled = ({ itemId }) => requests.some(([, path]) => path.includes(itemId));
    const clashFree = requests.filter(([, , body]) => !body.items?.some(isCancelled));
    const balances = Array.from({ length: 6 }, () => {
      const copy = sale.copy();
      const isAccepted = shuffled(random, clashFree).every((request) => copy.send(...request));
      return isAccepted ? copy.view().payment.balance : [];
    }).flat();
    expect(balances).toEqual(balances.map(() => balances[0]));
    if (balances.length > 1) compared++;
  });
  expect(compared).toBeGreaterThan(RUNS / 4);
});

test('giving back every unit and the shipping gives back exactly the total and each tax', () => {
  const names = [
    'credit',
    'credit',
    'creditShipping',
    'cancelUnits',
    'edit',
    'removeCredit',
    'ship',
    'refund',
    'gesture',
  ];
  inEachRun((random) => {
    const sale = paidOrder(random, { withFees: false });
    const charges = [...sale.view().charges, { kind: 'discount', amount: '1.01' }];
    if (random.below(3) === 0) sale.must('PUT', '/charges', { charges });
    for (let n = random.below(12); n > 0; n--)
      sale.send(...randomStep(random, sale.view(), 2, names));

    const rest = sale
      .view()
      .items.flatMap(({ id, quantity, credited }) =>
        quantity > credited ? { itemId: id, quantity: quantity - credited } : [],
      );
    const units = rest.flatMap(({ itemId, quantity }) =>
      Array(quantity).fill([{ itemId, quantity: 1 }]),
    );
    for (const items of random.below(2) === 0 && rest[0] ? [rest] : shuffled(random, units))
      sale.must('POST', '/credits', { items });
    sale.send('POST', '/credits', { shipping: true });
    expect(leftOf(sale.view())).toEqual({});
  });
});

test('an edit gives the bill that its steps give one by one, and the added items only their own charges', () => {
  let compared = 0;
  inEachRun((random) => {
    const sale = paidOrder(random);
    for (let n = random.below(5); n > 0; n--)
      sale.send(
        ...randomStep(random, sale.view(), 2, ['credit', 'creditShipping', 'ship', 'edit']),
      );
    const [, , { cancel, add }] = STEPS.edit(random, sale.view());
    const steps = sale.copy();
    const isAccepted = cancel.every((line) =>
      steps.send('POST', `/items/${line.itemId}/cancel`, line),
    );
    if (!isAccepted) return;
    const [, , { charges }] = random.below(2) ? STEPS.setCharges(random, steps.view()) : [0, 0, {}];
    if (charges && !steps.send('PUT', '/charges', { charges })) return;

    const [edited, expected] = [
      sale.must('POST', '/edits', { cancel, charges, add }),
      steps.view(),
    ];
    const added = edited.items.slice(expected.items.length);
    expect(edited.items.slice(0, expected.items.length)).toEqual(expected.items);
    expect(edited.charges.slice(0, expected.charges.length)).toEqual(expected.charges);
    // A discount that exceeds the bill is borne by the added items.
    const discounts = expected.charges.filter(({ kind }) => kind === 'discount');
    const borne = sum(expected.items.map(({ discount }) => cents(discount)));
    if (sum(discounts.map(({ amount }) => cents(amount))) > borne) return;
    expect(added.map(({ discount, tax }) => [discount, tax])).toEqual(
      add.map(({ charges: [discount, tax] }) =>
        [discount, tax].map((one) => one?.amount ?? '0.00'),
      ),
    );
    const amounts = ({ credits }) => sum(credits.map(({ amount }) => cents(amount)));
    // A step can cut the credits to a total that the edit as a whole never has.
    if (amounts(expected) < cents(expected.total))
      expectNear(amounts(edited), amounts(expected), expected);
    compared++;
  });
  expect(compared).toBeGreaterThan(RUNS / 5);
});

test('a unit that was credited and refunded can be cancelled without moving a cent', () => {
  inEachRun((random) => {
    const sale = paidOrder(random);
    const [, , { items }] = STEPS.credit(random, sale.view());
    const { balance } = sale.must('POST', '/credits', { items }).payment;
    const left = leftOf(
      sale.must('POST', '/transactions', { kind: 'refund', amount: balance.replace('-', '') }),
    );
    const after = sale.send('POST', `/items/${items[0].itemId}/cancel`, items[0]);
    if (!after) return;
    expect([after.payment.balance, after.credits, leftOf(after)]).toEqual(['0.00', [], left]);
  });
});

test('notices with different times leave the same transaction and books in any sequence, with any repeats', () => {
  inEachRun((random) => {
    const sale = paidOrder(random);
    sale.must('POST', '/transactions', { kind: 'capture', amount: '90', occurredAt: noon(1) });
    const kind = random.pick(['authorization', 'capture', 'refund', 'chargeback']);
    const isFinal = kind === 'capture' || kind === 'refund';
    const notices = Array.from({ length: 1 + random.below(5) }, (_, n) => {
      const status = random.pick(['pending', 'succeeded', 'failed']);
      const amount = isFinal && status === 'succeeded' ? '90.00' : random.pick(['40.00', '90.00']);
      return { kind, reference: 'x', status, amount, occurredAt: noon(2 + n) };
    });
    const last = notices.findLast(({ status }) => status !== 'pending') ?? notices.at(-1);

    const outcomes = [1, 2, 3].map(() => {
      const copy = sale.copy();
      for (const notice of shuffled(random, [...notices, ...notices.filter(() => random.below(2))]))
        copy.must('POST', '/transactions', notice);
      expect(copy.view().transactions.slice(2)).toMatchObject([last]);
      return copy.journal().filter((entry) => entry.kind === kind);
    });
    expect(outcomes).toEqual(outcomes.map(() => outcomes[0]));
  });
});
