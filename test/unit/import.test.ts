import 'reflect-metadata';
import { OldOrderBody } from '../../src/api/orders/import-bodies';
import { unshipped } from '../../src/domain/order/fulfilment/packing';
import { Order } from '../../src/domain/order/order';
import { paymentOf } from '../../src/domain/order/payments/payment';
import { parsed as parsedAs } from '../support/bodies';
import { ADDRESS, MUG } from '../support/client';
import { march, oldOrder } from '../support/old-orders';
import { randomFrom } from '../support/random';

const parsed = (body) => parsedAs(OldOrderBody, body);
const importOf = (old) => [...Order.import(parsed(old))].at(-1);
const imported = (fields) => importOf(oldOrder('OLD-1', fields));
const dayOf = (time) => new Date(time).getUTCDate();
const timelineOf = ({ state }) => state.timeline.map(({ status, at }) => `${status} ${dayOf(at)}`);
const parcel = (day, fields = {}) => ({ carrier: 'DHL', occurredAt: day && march(day), ...fields });
const scan = (status, day) => ({ status, occurredAt: day && march(day) });
const BARE = { createdAt: null, confirmedAt: null, shipments: null, deliveredAt: null };

test('a credit and a return with no time have that of the first refund', () => {
  const items = [{ index: 0, quantity: 1 }];
  const refund = { kind: 'refund', amount: '4.50', occurredAt: march(9) };
  const transactions = [{ kind: 'capture', amount: '27.00' }, refund];
  const { state } = imported({ transactions, credits: [{ items }], returns: [{ items }] });
  const dates = [...state.returns, ...state.credits, ...state.entries.slice(1)];
  expect(dates.map(({ occurredAt }) => dayOf(occurredAt))).toEqual([9, 9, 9]);
});

test('a cancellation takes the place of later credits, and of cancelling every item', () => {
  const { state } = imported({
    ...{ ...BARE, confirmedAt: march(2), cancelledAt: march(4) },
    items: [{ ...MUG, cancelled: 6 }],
    credits: [{ amount: '5.00', occurredAt: march(8) }],
  });
  expect(state).toMatchObject({ status: 'cancelled', total: 2700, credits: [] });
  expect(state.entries.map(({ occurredAt }) => dayOf(occurredAt))).toEqual([2, 4, 4]);
});

test('an import is the order that the same steps make one by one', () => {
  const random = randomFrom(26);
  const endings = new Set();
  for (let run = 0; run < 200; run++) {
    const { old, live } = livedOrder(random);
    const order = importOf(old);
    expect([old, withoutIds(order.state)]).toEqual([old, withoutIds(live.state)]);
    expect(Order.fromEvents(order.id, order.uncommittedEvents).state).toEqual(order.state);
    endings.add(order.state.status);
  }
  expect(endings.size).toBe(5);
});

test('deliveredAt closes an old order, even if its parcels leave items out', () => {
  const { state } = importOf({
    ...{
      trackingNumber: 'OLD-1',
      currency: 'EUR',
      items: [MUG, MUG],
      createdAt: march(1),
      deliveredAt: march(3),
    },
    shipments: [{ carrier: 'DHL', items: [{ index: 0 }] }],
  });
  expect([state.status, unshipped(state).size]).toEqual(['delivered', 1]);
});

/** Sends a live order random commands, an hour apart, and writes down those that it takes. */
function livedOrder({ below, pick }) {
  let hours = 0;
  const now = () => new Date(Date.parse(march(1)) + hours * 36e5).toISOString();
  const placed = { trackingNumber: 'OLD-1', currency: 'EUR', items: [MUG, MUG], createdAt: now() };
  const old = { ...placed, shippingAddress: ADDRESS, shipments: [], transactions: [] };
  const live = Order.create(parsed({ ...placed, shippingAddress: ADDRESS }));
  const ship = (occurredAt) => {
    const items = pick([undefined, [{ index: 0 }], [{ index: 1, quantity: 3 }], []]);
    const lines = items?.map(({ index, quantity }) => ({
      itemId: live.state.items[index].id,
      quantity,
    }));
    live.addShipment({ carrier: 'DHL', occurredAt, items: lines });
    old.shipments.push({ carrier: 'DHL', occurredAt, items, checkpoints: [] });
  };
  const scanOne = (occurredAt) => {
    const place = below(live.state.shipments.length || 1);
    const { id, status: was } = live.state.shipments[place] ?? {};
    if (!id || was === 'delivered' || was === 'returned') return;
    const status = pick(['in_transit', 'attempt_failed', 'returned', 'delivered', 'delivered']);
    live.addCheckpoint({ shipmentId: id, status, occurredAt });
    old.shipments[place].checkpoints.push({ status, occurredAt });
  };
  const pay = (occurredAt) => {
    const kind = pick(['capture', 'capture', 'refund', 'chargeback']);
    const body = { kind, amount: pick([9, 54]), occurredAt };
    live.recordTransaction(parsed({ ...placed, transactions: [body] }).transactions[0]);
    old.transactions.push(body);
  };
  const step = (command, field) => (occurredAt) => {
    // For a live order, `deliver` would leave these to be shipped.
    if (command === 'deliver' && unshipped(live.state).size > 0) return;
    live[command]({ occurredAt });
    old[field] = occurredAt;
  };
  const confirm = step('confirm', 'confirmedAt');
  const attempt = (command) => {
    hours++;
    try {
      command(now());
    } catch (error) {
      if (error.name !== 'RuleViolation') throw error;
    }
  };
  for (let left = below(20); left > 0; left--)
    attempt(pick([confirm, ship, ship, scanOne, scanOne, scanOne, pay]));
  const isRefunded = old.transactions.some(({ kind }) => kind === 'refund');
  if (below(3) === 0) attempt(step('deliver', 'deliveredAt'));
  else if (below(2) === 0 && !isRefunded) attempt(step('cancel', 'cancelledAt'));
  if (old.cancelledAt) attempt(pay);
  return { old, live };
}

function withoutIds(state) {
  const ids = new Map();
  const json = JSON.stringify({ ...state, importedAt: undefined });
  const numbered = (id) => ids.get(id) ?? ids.set(id, `id${ids.size}`).get(id);
  return JSON.parse(json.replace(/[\da-f]{8}-[\da-f-]{27}/g, numbered));
}

test('no time is taken from the clock while the order has one of its own', () => {
  const { below } = randomFrom(27);
  const maybe = (day) => (below(2) ? march(day) : undefined);
  for (let run = 0; run < 100; run++) {
    const checkpoints = ['in_transit', 'delivered'].map((status, n) => ({
      status,
      occurredAt: maybe(4 + n),
    }));
    const order = imported({
      ...{ createdAt: maybe(1), confirmedAt: maybe(2), deliveredAt: march(5) },
      transactions: [
        { kind: 'capture', amount: 27, occurredAt: maybe(1) },
        { kind: 'refund', amount: 1, occurredAt: maybe(9) },
      ],
      shipments: [{ carrier: 'DHL', occurredAt: maybe(3), checkpoints }],
    });
    const times = JSON.stringify({ ...order.state, importedAt: '' }).match(/\d{4}-\d\d(?=-\d\dT)/g);
    expect(new Set(times)).toEqual(new Set(['2024-03']));
    const steps = order.state.timeline.map(({ at }) => at);
    expect(steps).toEqual(steps.toSorted());
    expect(timelineOf(order).at(-1)).toBe('delivered 5');
  }
});

test.each([
  [
    'parcels that are listed latest first',
    {
      shipments: [
        parcel(4, { items: [{ index: 0, quantity: 1 }] }),
        parcel(3, { items: [{ index: 0, quantity: 5 }] }),
      ],
    },
    'shipped 3, delivered 5',
  ],
  [
    'a parcel without a time, in place of one that came back',
    { shipments: [parcel(3, { checkpoints: [scan('returned', 4)] }), parcel()] },
    'shipped 3, confirmed 4, shipped 4, delivered 5',
  ],
  [
    'a box that left after the goods had arrived',
    {
      shipments: [
        parcel(3, { checkpoints: [scan('delivered', 4)] }),
        parcel(6, { items: [], checkpoints: [scan('delivered', 7)] }),
      ],
      deliveredAt: null,
    },
    'shipped 3, delivered 7',
  ],
  ['a download', { requiresShipping: false, shipments: [] }, 'delivered 5'],
])('%s', (_, fields, rest) => {
  expect(timelineOf(imported(fields)).join(', ')).toBe(`pending 1, confirmed 2, ${rest}`);
});

test.each([undefined, march(3), march(4), march(9)])(
  "a cancelled order's refund at %s is no credit",
  (occurredAt) => {
    const transactions = [
      { kind: 'capture', amount: 27 },
      { kind: 'refund', amount: 27, occurredAt },
    ];
    const { state } = imported({
      ...BARE,
      createdAt: march(1),
      cancelledAt: march(4),
      transactions,
    });
    expect(paymentOf(state)).toMatchObject({ status: 'refunded', credited: 0n });
    expect(state.transactions.map((one) => one.occurredAt)).toEqual([
      march(1),
      occurredAt ?? march(4),
    ]);
  },
);

test.each([
  [{ items: [] }, 'items', /needs an item/],
  [{ shipments: [] }, 'deliveredAt', /no parcel/],
  [{ shipments: [parcel(3), parcel(4)] }, 'shipments[1]', /in a parcel already/],
  [{ shipments: [parcel(3, { items: [{ index: 1 }] })] }, 'shipments[0].items[0].index', /0 to 0/],
  [
    { shipments: [parcel(3, { items: [{ index: 0, quantity: 7 }] })] },
    'shipments[0].items[0]',
    /^Item 0 has 6 of 6 unshipped/,
  ],
  [
    { shipments: [parcel(3, { items: [{ index: 0 }, { index: 0 }] })] },
    'shipments[0].items',
    /once/,
  ],
  [
    { shipments: [parcel(3, { checkpoints: [scan('in_transit'), {}] })] },
    'shipments[0].checkpoints[1].description',
    /required/,
  ],
  [{ items: [{ ...MUG, cancelled: 7 }] }, 'items[0].cancelled', /at most the quantity/],
  [{ items: [{ ...MUG, cancelled: 6 }] }, 'items', /No item would be left/],
  [{ returns: [{ items: [{ index: 0, quantity: 7 }] }] }, 'returns[0]', /^Item 0 has 6 of 6/],
  [{ credits: [{ items: [{ index: 1, quantity: 1 }] }] }, 'credits[0].items[0].index', /0 to 0/],
  [{ credits: [{ amount: '1.00' }, { amount: '27.00' }] }, 'credits[1]', /Only 26.00/],
  [
    { items: [MUG, { ...MUG, cancelled: 6 }], credits: [{ items: [{ index: 1, quantity: 1 }] }] },
    'credits[0].items[0].index',
    /cancelled/,
  ],
  [{ transactions: [{ kind: 'refund', amount: 1 }] }, 'transactions[0]', /exceed/],
  [{ transactions: [{ kind: 'capture', amount: '1.005' }] }, 'transactions[0].amount', /decimal/],
])('%j is refused in the name of %s', (fields, field, message) => {
  expect(() => imported(fields)).toThrow(
    expect.objectContaining({ field, message: expect.stringMatching(message) }),
  );
});
