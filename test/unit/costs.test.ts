import 'reflect-metadata';
import { offersOn } from '../../src/console/acting/actions';
import { chargeWords } from '../../src/console/order/charge-words';
import { entries } from '../../src/console/order/marks';
import { Validated } from '../../src/api/input/validation.pipe';
import { OrderBody } from '../../src/api/orders/order-bodies';
import { Order } from '../../src/domain/order/order';
import { masking } from '../../src/tracking/masking';
import { rolesOf } from '../../src/tracking/parcel-roles';
import { Pace } from '../../src/application/pace';
import { shareTableOf } from '../../src/domain/order/shares/share-table';
import { Valuation } from '../../src/domain/order/shares/valuation';
import { addressOf } from '../../src/domain/values/address';
import { StoreUnavailable } from 'ordertrail/kernel';
import { ADDRESS, MUG } from '../support/client';
import { inMemory } from '../support/order-in-memory';
import { costOf } from '../support/turns';

afterEach(() => jest.restoreAllMocks());

const times = (length, make) => Array.from({ length }, (_, n) => make(n));
const taxes = (count) =>
  times(count, (n) => ({ kind: 'tax', amount: '900.00', rate: `1.${n + 1}`, base: '9000.00' }));
const confirmed = (items, charges) => {
  const order = inMemory({ items: Array(items).fill(MUG), charges });
  order.order.confirm();
  return order;
};

/** How many times dearer a job is at 16 times the size. Were it quadratic, that would be 256. */
function growthOf(jobOf, size) {
  const [small, large] = [jobOf(size), jobOf(16 * size)];
  // The compiler's and the collector's threads can add to any one measurement.
  return Math.min(...times(3, () => (16 * costOf(large)) / costOf(() => times(16, small))));
}

test('validation stops once it has all the faults that it will report', () => {
  const seen = new Set();
  const items = times(2000, (n) => ({
    get quantity() {
      return void seen.add(n);
    },
  }));
  const validate = () =>
    new Validated().transform({ items }, { type: 'body', metatype: OrderBody });
  expect(validate).toThrow('items[0].productName is required');
  expect(seen.size).toBeLessThan(50);
});

test('masking a text costs no more for the addresses that it does not name', () => {
  const named = addressOf({ ...ADDRESS, name: 'Nora Walsh' });
  const other = addressOf({ ...ADDRESS, name: 'Jo Bloggs', line1: 'Elm Road', company: 'Acme' });
  const text = 'Walsh took it from depot to depot '.repeat(25);
  const costWith = (others) => {
    const mask = masking([named, ...Array(others).fill(other)]);
    return costOf(() => times(100, () => mask(text)));
  };
  expect(costWith(100) / costWith(0)).toBeLessThan(4);
});

test("the worth of many items merges one tax for each charge, and not each item's share", () => {
  const { state } = confirmed(300, taxes(3)).order;
  let reads = 0;
  const counted = { get: (charge, name) => (name === 'rate' && reads++, charge[name]) };
  const charges = state.charges.map((charge) => new Proxy(charge, counted));
  const portions = state.items.map((item) => ({ item, units: [[0, 6]] }));
  const { taxes: merged } = new Valuation({ ...state, charges }).worthOf(portions);
  expect(merged.map(({ amount }) => amount)).toEqual([90000, 90000, 90000]);
  expect(reads).toBeLessThan(20);
});

test('the shares of a large bill are worked out once, and anew for another bill', () => {
  const { state } = confirmed(100, taxes(20)).order;
  expect(shareTableOf({ ...state })).toBe(shareTableOf(state));
  expect(shareTableOf({ ...state, items: state.items.slice(1) }).byBearer.size).toBe(99);
  expect(shareTableOf(state).byBearer.size).toBe(100);
  expect(shareTableOf({ ...state, shares: { charges: [], cancelled: [] } }).byBearer.size).toBe(0);
});

test('shares that no order has room for are refused before the change is made', () => {
  const { order } = confirmed(700, taxes(200));
  expect(() => order.cancelItem(order.state.items[0].id, 1)).toThrow(
    expect.objectContaining({ code: 'order_too_large' }),
  );
});

test('offering a form does not work out what it would do to the credits', () => {
  const { order, must, view } = confirmed(3, taxes(2));
  must('POST', '/credits', { items: view().items.map(({ id }) => ({ itemId: id, quantity: 1 })) });
  const worthOf = jest.spyOn(Valuation.prototype, 'worthOf');
  const { markup } = offersOn(order, 'write')(['charges', 'cancel-item']);
  expect(markup).toMatch(/Correct the charges.*Cancel an item/s);
  expect(worthOf).not.toHaveBeenCalled();
});

describe('the cost grows no faster than', () => {
  test('the charges that a line of the history compares', () => {
    const { state } = confirmed(1, taxes(1)).order;
    const billOf = (count, from) => ({
      ...state,
      charges: times(count, (n) => ({ ...state.charges[0], amount: from + n, label: `${from}` })),
    });
    const jobOf = (count) => {
      const [before, after] = [billOf(count, 0), billOf(count, 1)];
      return () => chargeWords(before, after);
    };
    expect(growthOf(jobOf, 375)).toBeLessThan(48);
  });

  test('the entries of a list that have one key', () => {
    let length = 0;
    const has = Map.prototype.has;
    jest.spyOn(Map.prototype, 'has').mockImplementation(function (key) {
      length += String(key).length;
      return has.call(this, key);
    });
    const list = times(200, (n) => n);
    const pairs = entries({ now: list, was: list }, () => 'tax');
    jest.restoreAllMocks();
    expect(pairs).toEqual(list.map((n) => ({ now: n, was: n })));
    expect(length).toBeLessThan(200 * 20);
  });

  test('the items that one edit cancels and adds', () => {
    const jobOf = (count) => {
      const { order } = confirmed(count, taxes(3));
      const cancel = order.state.items.map(({ id }) => ({ itemId: id }));
      order.addCredit({ items: cancel.map((line) => ({ ...line, quantity: 1 })) });
      return () => Order.fromMemento(order.memento).edit({ cancel, add: Array(count).fill(MUG) });
    };
    expect(growthOf(jobOf, 100)).toBeLessThan(48);
  });

  test('the parcels that came back with the whole order', () => {
    const items = times(100, (n) => ({ id: `item ${n}`, quantity: 1 }));
    const parcel = { status: 'returned', items: null, checkpoints: [] };
    const jobOf = (count) => () =>
      rolesOf({ items, shipments: Array(count).fill(parcel), timeline: [] });
    expect(growthOf(jobOf, 25)).toBeLessThan(48);
  });
});

test('paced work stops at its deadline', async () => {
  let now = 0;
  jest.spyOn(performance, 'now').mockImplementation(() => now);
  const deadline = { passed: false };
  const step = jest.fn((n) => {
    now += 10;
    deadline.passed = n === 2;
  });
  await expect(new Pace(deadline).map([0, 1, 2, 3, 4], step)).rejects.toThrow(StoreUnavailable);
  expect(step).toHaveBeenCalledTimes(3);
});
