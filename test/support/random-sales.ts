import { ADDRESS } from './client';

// Orders with every kind of charge, and what happens to them, as requests to the API.

export const cents = (amount = '0') => Number(amount.replace('.', ''));
export const sum = (numbers) => numbers.reduce((all, one) => all + one, 0);
const euros = (amount) => (Math.round(amount) / 100).toFixed(2);
/** Noon of a day in 2025, from 1. */
export const noon = (day) => new Date(Date.UTC(2025, 0, day, 12)).toISOString();

/** Its taxes are all in the prices or all on top, and its amounts seldom divide evenly. */
export function randomOrder({ below, pick }, { withFees = true } = {}) {
  const included = below(2) === 0;
  const maybe = (...entries) => (below(2) === 0 ? entries : []);
  const tax = (gross, more = {}) => {
    const rate = pick([0, 7, 19, 8.875]);
    const base = included ? gross / (1 + rate / 100) : gross;
    const told = pick([
      {},
      { rate },
      { rate, base: euros(base), jurisdiction: pick(['DE', 'NY']) },
    ]);
    return { kind: 'tax', amount: euros((base * rate) / 100), included, ...told, ...more };
  };
  const discount = (most, more = {}) => ({
    kind: 'discount',
    amount: euros(below(most + 1)),
    ...more,
  });
  const prices = Array.from({ length: 1 + below(3) }, () => [500 + below(9000), 1 + below(5)]);
  const subtotal = sum(prices.map(([price, quantity]) => price * quantity));
  const postage = pick([0, 495, 1299]);
  const onPostage = { appliesTo: 'shipping' };
  return {
    currency: 'EUR',
    shippingAddress: ADDRESS,
    items: prices.map(([price, quantity], n) => ({
      productName: `Item ${n}`,
      unitPrice: euros(price),
      quantity,
      charges: [...maybe(discount(price)), ...maybe(tax(price * quantity))],
    })),
    charges: [
      ...(postage ? [{ kind: 'shipping', amount: euros(postage) }] : []),
      ...(postage
        ? [...maybe(discount(postage, onPostage)), ...maybe(tax(postage, onPostage))]
        : []),
      ...(withFees ? maybe({ kind: 'fee', amount: '2.50' }) : []),
      ...maybe(discount(pick([300, 3000, 3000, Math.round(subtotal * 1.1)]))),
      ...maybe(discount(700)),
      ...maybe(tax(subtotal + pick([0, postage]))),
    ],
  };
}

const someUnits = ({ below, pick }, { items }) => {
  const { id, quantity } = pick(items);
  return { itemId: id, quantity: 1 + below(Math.min(quantity, 3)) };
};
const someMoney = ({ below, pick }, { total }) =>
  euros(pick([100 + below(2000), cents(total) / 3, cents(total) / 2, cents(total)]));

/** Each gives a request for an order as the API shows it, or nothing if it has none to make. */
export const STEPS = {
  pay: (random, order) => [
    'POST',
    '/transactions',
    { kind: 'capture', amount: someMoney(random, order) },
  ],
  refund: (random, order) => [
    'POST',
    '/transactions',
    {
      kind: 'refund',
      amount: someMoney(random, order),
      status: random.pick(['pending', 'succeeded', 'succeeded']),
    },
  ],
  chargeback: (random, order) => [
    'POST',
    '/transactions',
    { kind: 'chargeback', amount: someMoney(random, order) },
  ],
  correct: ({ pick }, { transactions }) =>
    transactions[0] && [
      'PATCH',
      `/transactions/${pick(transactions).id}`,
      { status: pick(['succeeded', 'failed']) },
    ],
  gesture: (random, order) => ['POST', '/credits', { amount: someMoney(random, order) }],
  credit: (random, order) => ['POST', '/credits', { items: [someUnits(random, order)] }],
  creditInPart: (random, order) => [
    'POST',
    '/credits',
    { items: [someUnits(random, order)], amount: '2.00' },
  ],
  creditShipping: () => ['POST', '/credits', { shipping: true }],
  removeCredit: ({ pick }, { credits }) => credits[0] && ['DELETE', `/credits/${pick(credits).id}`],
  ship: (random, order) => [
    'POST',
    '/shipments',
    { carrier: 'DHL', items: [someUnits(random, order)] },
  ],
  cancelUnits(random, order) {
    const { itemId, quantity } = someUnits(random, order);
    return ['POST', `/items/${itemId}/cancel`, { quantity }];
  },
  setCharges({ below, pick }, { charges }) {
    const gone = pick(charges);
    const added = { kind: pick(['fee', 'discount']), amount: euros(below(2000)) };
    return ['PUT', '/charges', { charges: [...charges.filter((one) => one !== gone), added] }];
  },
  /** Cancels, adds, or both. */
  edit(random, order) {
    const { below, pick } = random;
    const lines = Array.from({ length: below(3) }, () => someUnits(random, order));
    const cancel = [...new Map(lines.map((line) => [line.itemId, line])).values()];
    const included = order.charges.some((charge) => charge.included);
    const hasTaxes = order.charges.some(({ kind }) => kind === 'tax');
    const own = [
      { kind: 'discount', amount: '1.01' },
      ...(hasTaxes ? [{ kind: 'tax', amount: '1.37', rate: 19, base: '7.21', included }] : []),
    ];
    const add = Array.from({ length: cancel[0] ? below(3) : 1 }, () => ({
      ...{ productName: 'Added', unitPrice: euros(900 + below(5000)), quantity: 1 + below(3) },
      charges: pick([[], own]),
    }));
    return ['POST', '/edits', { cancel, add }];
  },
  confirm: () => ['POST', '/confirm', {}],
  cancel: ({ below }) => below(3) === 0 && ['POST', '/cancel', {}],
};

/** A request of one of these kinds, dated on `day` if it takes a time. */
export function randomStep(random, order, day, names = Object.keys(STEPS)) {
  for (;;) {
    const [method, path, body] = STEPS[random.pick(names)](random, order) || [];
    if (method) return [method, path, body && { ...body, occurredAt: noon(day) }];
  }
}

const SUMS = 'subtotal shipping fees discounts tax total credited captured refunded chargedBack';

function addTo(sums, name, amount) {
  sums[name] = (sums[name] ?? 0) + amount;
  if (sums[name] === 0) delete sums[name];
}
const nameOf = ({ rate = null, jurisdiction = null }) => `${rate}% in ${jurisdiction}`;

/** Reports or entries of the journal, added up by name. What comes to zero is left out. */
export function addedUp(reports) {
  const sums = {};
  for (const report of reports) {
    addTo(sums, 'orders', report.orders);
    for (const name of SUMS.split(' ')) addTo(sums, name, cents(report[name]));
    for (const tax of report.taxes) {
      for (const name of ['base', 'amount', 'creditedBase', 'credited'])
        addTo(sums, `${name} at ${nameOf(tax)}`, cents(tax[name]));
    }
  }
  return sums;
}

/** What the books must add up to over all days, from the orders as the API shows them now. */
export function booksOf(orders) {
  const sums = {};
  for (const { status, subtotal, total, charges, credits, payment } of orders) {
    for (const name of ['captured', 'refunded', 'chargedBack'])
      addTo(sums, name, cents(payment[name]));
    if (status === 'pending' || status === 'cancelled') continue;
    addTo(sums, 'orders', 1);
    addTo(sums, 'subtotal', cents(subtotal));
    addTo(sums, 'total', cents(total));
    addTo(sums, 'discounts', cents(subtotal) - cents(total));
    addTo(sums, 'credited', cents(payment.credited));
    for (const charge of charges.filter(({ kind }) => kind !== 'discount')) {
      addTo(sums, charge.kind === 'fee' ? 'fees' : charge.kind, cents(charge.amount));
      if (!charge.included) addTo(sums, 'discounts', cents(charge.amount));
      if (charge.kind !== 'tax') continue;
      addTo(sums, `amount at ${nameOf(charge)}`, cents(charge.amount));
      addTo(sums, `base at ${nameOf(charge)}`, cents(charge.base));
    }
    for (const tax of credits.flatMap(({ taxes }) => taxes)) {
      addTo(sums, `credited at ${nameOf(tax)}`, cents(tax.amount));
      addTo(sums, `creditedBase at ${nameOf(tax)}`, cents(tax.base));
    }
  }
  return sums;
}

/** What is left of the total, and of each tax and its base, after the credits. */
export function leftOf(order) {
  const sums = booksOf([{ ...order, status: 'confirmed' }]);
  const left = {};
  for (const [name, amount] of Object.entries(sums)) {
    const [figure, tax = ''] = name.split(' at ');
    const isTaken = figure.startsWith('credited');
    if (!tax && figure !== 'total' && !isTaken) continue;
    const of = !tax ? 'total' : `${/base/i.test(figure) ? 'base' : 'tax'} at ${tax}`;
    addTo(left, of, isTaken ? -amount : amount);
  }
  return left;
}
