import fc from 'fast-check';
import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { InvalidValue, NotFound, RuleViolation } from 'ordertrail/kernel';
import { SCAN_STATUSES } from '../../src/domain/order/fulfilment/checkpoint';
import { isDeliveredInPart } from '../../src/domain/order/fulfilment/packing';
import { Order } from '../../src/domain/order/order';
import { CHARGE_KINDS } from '../../src/domain/order/items/pricing';
import { toOrderView } from '../../src/api/orders/order-view';
import { checkStorable } from '../../packages/engine/src/persistence/mapping/check-storable';
import { EventCodec } from '../../packages/engine/src/persistence/mapping/event-codec';
import { toItemRow, toMemento, toOrderRow } from '../../src/infrastructure/orders/order-mapping';
import { toCheckpointRows, toShipmentRow } from '../../src/infrastructure/orders/shipment-mapping';
import { orderType } from '../../src/infrastructure/orders/order-type';
import { MUG } from '../support/client';
import { newOrder, NOBODY } from '../support/storage';

const RUNS = { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 300) };
const codec = new EventCodec(orderType);
const small = fc.nat(5);

// Few values, so that repeats and equal times are common.
const scan = fc.record({
  description: fc.constantFrom('Left', 'Arrived'),
  status: fc.constantFrom(null, ...SCAN_STATUSES),
  localTime: fc.constantFrom(null, '2026-01-05', '2026-01-05T09:00', '2026-01-06T08:00:00-05:00'),
});
const history = fc.array(scan, { maxLength: 8 });

function confirmedOrder(fields = {}) {
  const order = newOrder({ items: [1, 2, 3].map((quantity) => ({ ...MUG, quantity })), ...fields });
  order.confirm();
  return order;
}

test("a parcel's scans are the last history that was put, and the same again changes nothing", () => {
  const property = fc.property(fc.array(history, { minLength: 1, maxLength: 4 }), (histories) => {
    const order = confirmedOrder();
    order.ship({ carrier: 'DHL' });
    const { id } = order.state.shipments[0];
    for (const scans of histories) {
      order.setCheckpoints(id, scans);
      const { version } = order;
      order.setCheckpoints(id, scans);
      expect(order.version).toBe(version);

      const texts = scans.map((one) => JSON.stringify(one));
      const once = scans.filter((one, n) => !one.localTime || texts.indexOf(texts[n]) === n);
      const [parcel] = order.state.shipments;
      expect(parcel.checkpoints).toMatchObject(once.map((one) => ({ ...one })));
      expect(new Set(parcel.checkpoints.map((one) => one.id)).size).toBe(once.length);
      const latest = once.findLast((one) => one.status)?.status ?? 'in_transit';
      // The parcel rules' own tests say when a scan with only a date counts.
      if (once.findLast((one) => one.status)?.localTime === '2026-01-05') continue;
      const mayBeLate =
        /transit|out_for/.test(latest) && once.some((one) => one.status === 'delivered');
      expect(mayBeLate ? [latest, 'delivered'] : [latest]).toContain(parcel.status);
    }
  });
  fc.assert(property, RUNS);
});

test('the total is the subtotal with the charges that are not included, and never below zero', () => {
  const charge = fc.record({
    kind: fc.constantFrom(...CHARGE_KINDS),
    amount: fc.nat(5000),
    included: fc.boolean(),
  });
  const property = fc.property(fc.array(charge), (charges) => {
    const counted = charges.filter(({ included }) => !included);
    const sum = counted.reduce(
      (yen, { kind, amount }) => yen + (kind === 'discount' ? -amount : amount),
      3000,
    );
    const { state } = newOrder({ currency: 'JPY', items: [{ ...MUG, unitPrice: 500 }], charges });
    expect(state.total).toBe(Math.max(0, sum));
  });
  fc.assert(property, RUNS);
});

const idOf = (list, n) => list[n % list.length]?.id ?? 'none';
const timeOn = (hour) => new Date(Date.UTC(2026, 0, 5, hour)).toISOString();
const time = fc.option(
  fc.nat(8).map((n) => timeOn(12 * n)),
  { nil: undefined },
);
/** Deliveries and returns are common, so that orders get far and come back. */
const news = fc.record({
  status: fc.constantFrom('delivered', 'returned', 'delivered', 'returned', ...SCAN_STATUSES),
  occurredAt: time,
});
const parcelOf = (order, n) => idOf(order.state.shipments, n);
const lineOf = (order, n, quantity) => ({
  itemId: idOf(order.state.items, n),
  quantity: quantity || null,
});

const COMMANDS = {
  shipSome: (o, { n, m, at }) =>
    o.addShipment({ carrier: 'DHL', items: [lineOf(o, n, m % 3)], occurredAt: at }),
  shipRest: (o, { at }) => o.addShipment({ carrier: 'UPS', occurredAt: at }),
  addBox: (o, { at }) => o.addShipment({ carrier: 'UPS', items: [], occurredAt: at }),
  cancelItem: (o, { n, m }) => o.cancelItem(idOf(o.state.items, n), m || null),
  add: (o, { m }) => o.edit({ add: [{ ...MUG, quantity: 1, requiresShipping: m > 0 }] }),
  swap: (o, { n }) =>
    o.edit({ cancel: [{ itemId: idOf(o.state.items, n) }], add: [{ ...MUG, quantity: 2 }] }),
  cancelParcel: (o, { n }) => o.cancelShipment(parcelOf(o, n)),
  correctParcel: (o, { n }) => o.changeShipment(parcelOf(o, n), { carrier: `C${n}` }),
  scan: (o, { n, one }) => o.addCheckpoint({ ...one, shipmentId: parcelOf(o, n) }),
  poll: (o, { n, scans }) => o.setCheckpoints(parcelOf(o, n), scans),
  note: (o) => o.changeDetails({ note: 'Ring' }),
  erase: (o) => o.erase(),
  deliver: (o) => o.deliver(),
  cancel: (o) => o.cancel(),
};
const command = fc.record({
  name: fc.oneof(
    { weight: 3, arbitrary: fc.constantFrom(...Object.keys(COMMANDS)) },
    { weight: 2, arbitrary: fc.constantFrom('shipRest', 'shipSome', 'add') },
    { weight: 5, arbitrary: fc.constant('scan') },
  ),
  n: small,
  m: small,
  at: time,
  one: news,
  scans: fc.oneof(history, fc.array(news, { maxLength: 3 })),
});

const isLive = ({ status }) => status !== 'cancelled' && status !== 'returned';
const hasNewItem = (items, was) => !was.items.some(({ id }) => id === items.at(-1).id);
const hasNewGoods = (items, was) => hasNewItem(items, was) && items.at(-1).requiresShipping;
const isRefusal = (error) =>
  [InvalidValue, NotFound, RuleViolation].some((kind) => error instanceof kind);
const unitsOf = ({ id }, parcels) =>
  parcels
    .flatMap(({ items }) => items)
    .reduce((sum, line) => sum + (line.itemId === id ? line.quantity : 0), 0);

/** Checks `holds` after each command of random sequences, each saved by itself as a request is. */
function always(holds, atTheEnd = undefined) {
  const sequence = fc.array(command, { maxLength: 25, size: 'max' });
  const property = fc.property(fc.boolean(), sequence, (hasDownload, commands) => {
    const items = [1, 2, 3].map((quantity) => ({
      ...MUG,
      quantity,
      requiresShipping: quantity > 1 || !hasDownload,
    }));
    const order = confirmedOrder({ items });
    const events = [];
    for (const { name, ...values } of commands) {
      events.push(...order.uncommittedEvents);
      order.markCommitted();
      const before = order.memento;
      try {
        COMMANDS[name](order, values);
      } catch (error) {
        if (!isRefusal(error)) throw error;
        assert.equal(order.memento, before);
        continue;
      }
      holds(toOrderView(order.memento), toOrderView(before), { name, order, before });
    }
    atTheEnd?.(order, [...events, ...order.uncommittedEvents]);
  });
  fc.assert(property, { ...RUNS, numRuns: Math.ceil(RUNS.numRuns / 2) });
}

describe('whatever commands and scans come', () => {
  test('each unit is unshipped or in one live parcel, and a download is in none', () => {
    always(({ items, shipments }) => {
      for (const item of items) {
        const out = unitsOf(item, item.requiresShipping ? shipments.filter(isLive) : shipments);
        assert.equal(out + item.unshipped, item.requiresShipping ? item.quantity : 0);
      }
    });
  });

  test('the order has the status that its parcels add up to, until the shop has the last word', () => {
    always(({ status, items, shipments, erasedAt }, was, { order, before }) => {
      const live = shipments.filter(isLive);
      const wasFinal =
        was.status === 'delivered' && (!before.state.isDeliveredByScans || was.erasedAt);
      if (isDeliveredInPart(before.state) && shipments.length > was.shipments.length)
        return assert.equal(status, 'shipped');
      if (was.status === 'delivered' && hasNewGoods(items, was))
        return assert.equal(status, live[0] ? 'shipped' : 'confirmed');
      if (wasFinal && !live[0] && hasNewItem(items, was)) return assert.equal(status, 'confirmed');
      if (wasFinal || was.status === 'cancelled') return assert.equal(status, was.status);
      if (status === 'cancelled' || (status === 'delivered' && !order.state.isDeliveredByScans))
        return;
      assert.equal(status === 'confirmed', live.length === 0);
      assert(!erasedAt || status === 'delivered');
      const hasArrived =
        live.length > 0 &&
        live.every((one) => one.status === 'delivered') &&
        items.every((item) => item.unshipped === 0);
      const hasLostABox = shipments.some((one) => one.status === 'returned' && !one.items[0]);
      if (status === 'delivered' || !hasLostABox) assert.equal(status === 'delivered', hasArrived);
    });
  });

  test("a timeline's steps keep their times, and only a new parcel or a reopening makes the order shipped", () => {
    always(({ status, timeline, shipments, items }, was, { name, order }) => {
      assert.equal(timeline.at(-1).status, status);
      const kept = timeline.slice(0, -1);
      assert.deepEqual(kept, was.timeline.slice(0, kept.length));
      const last = timeline.at(-1);
      if (isDeepStrictEqual(last, was.timeline[kept.length])) return;
      assert.notEqual(status, kept.at(-1).status);
      if (status === 'shipped' && hasNewGoods(items, was)) {
        assert.deepEqual([kept, last.at], [was.timeline, order.memento.updatedAt]);
      } else if (status === 'shipped') {
        assert.equal(shipments.length, was.shipments.length + 1);
        assert.equal(last.at, shipments.at(-1).shippedAt);
      } else if (status === 'delivered' && name !== 'deliver') {
        assert.equal(
          last.at,
          shipments
            .filter(isLive)
            .map((one) => one.deliveredAt)
            .sort()
            .at(-1),
        );
      } else {
        const returns = order.state.shipments
          .flatMap((one) => one.checkpoints)
          .filter((one) => one.status === 'returned');
        assert(
          [order.memento.updatedAt, ...returns.map((one) => one.occurredAt)].includes(last.at),
        );
      }
    });
  });

  test('no order is stuck: the rest can be shipped, and scans then deliver it', () => {
    always(({ status, items }, _was, { order: stored }) => {
      if (status !== 'confirmed' && status !== 'shipped') return;
      const order = Order.fromMemento(stored.memento);
      if (items.some((item) => item.unshipped > 0)) order.addShipment({ carrier: 'UPS' });
      for (const { id, status, items } of order.state.shipments) {
        if (status === 'returned' && items?.length === 0) order.cancelShipment(id);
      }
      for (const { id } of order.state.shipments.filter(isLive)) {
        order.addCheckpoint({ shipmentId: id, status: 'delivered' });
      }
      if (!order.state.shipments.some(isLive)) {
        assert(items.every((item) => !item.requiresShipping));
        order.deliver();
      }
      assert.equal(order.state.status, 'delivered');
    });
  });

  test('what is stored, as events or as rows, gives the same order again', () => {
    always(
      (_now, _was, { order, before }) =>
        checkStorable({ ...orderType, trusted: false }, order, before, NOBODY),
      (order, raised) => {
        for (const stored of [codec.encode(raised, NOBODY), [codec.encodeImport(order.memento)]]) {
          const events = JSON.parse(JSON.stringify(stored)).map((event) =>
            codec.decode(order.id, event),
          );
          expect(Order.fromEvents(order.id, events).memento).toStrictEqual(order.memento);
        }
        const { id, state } = order.memento;
        const row = {
          ...toOrderRow(order.memento),
          items: state.items.map((item) => toItemRow(id, item)),
          shipments: state.shipments.map((one, position) => toShipmentRow(id, one, position)),
          checkpoints: state.shipments.flatMap((one) => toCheckpointRows(id, one)),
        };
        expect(toMemento(row)).toStrictEqual(order.memento);
      },
    );
  });
});
