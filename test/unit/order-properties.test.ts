import fc from 'fast-check';
import { InvalidValue, NotFound, RuleViolation } from '../../src/kernel';
import { SCAN_STATUSES } from '../../src/domain/order/fulfilment/checkpoint';
import { Order } from '../../src/domain/order/order';
import { CHARGE_KINDS } from '../../src/domain/order/items/pricing';
import { toOrderView } from '../../src/api/orders/order-view';
import { EventCodec } from '../../src/persistence/mapping/event-codec';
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
      expect(parcel.status).toBe(once.findLast((one) => one.status)?.status ?? 'in_transit');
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
const command = fc.oneof(
  fc.tuple(small, small).map(
    ([n, quantity]) =>
      (o) =>
        o.addShipment({
          carrier: 'DHL',
          items: [{ itemId: idOf(o.state.items, n), quantity: quantity || null }],
        }),
  ),
  fc.constant((o) => o.addShipment({ carrier: 'UPS' })),
  fc.tuple(small, small).map(
    ([n, quantity]) =>
      (o) =>
        o.cancelItem(idOf(o.state.items, n), quantity || null),
  ),
  small.map((n) => (o) => o.cancelShipment(idOf(o.state.shipments, n))),
  small.map((n) => (o) => o.changeShipment(idOf(o.state.shipments, n), { carrier: `C${n}` })),
  fc.tuple(small, scan).map(
    ([n, one]) =>
      (o) =>
        o.addCheckpoint({ ...one, shipmentId: idOf(o.state.shipments, n) }),
  ),
  fc.tuple(small, history).map(
    ([n, scans]) =>
      (o) =>
        o.setCheckpoints(idOf(o.state.shipments, n), scans),
  ),
  fc.constantFrom(
    (o) => o.deliver(),
    (o) => o.cancel(),
    (o) => o.changeDetails({ note: 'Ring' }),
  ),
);

test('no parcel takes an item that another holds, and what is stored replays to the same order', () => {
  const property = fc.property(fc.array(command, { maxLength: 25, size: 'max' }), (commands) => {
    const order = confirmedOrder();
    for (const run of commands) {
      const before = order.memento;
      try {
        run(order);
      } catch (error) {
        if (![InvalidValue, NotFound, RuleViolation].some((kind) => error instanceof kind))
          throw error;
        expect(order.memento).toBe(before);
      }
      const { items, shipments, status, timeline } = toOrderView(order.memento);
      expect(timeline.at(-1).status).toBe(status);
      if (shipments.length === before.state.shipments.length) continue;
      const out = shipments.filter((parcel) => !['cancelled', 'returned'].includes(parcel.status));
      for (const { itemId } of shipments.at(-1).items) {
        const lines = out
          .flatMap((parcel) => parcel.items)
          .filter((line) => line.itemId === itemId);
        expect(lines.reduce((sum, line) => sum + line.quantity, 0)).toBeLessThanOrEqual(
          items.find(({ id }) => id === itemId).quantity,
        );
      }
    }
    for (const stored of [
      codec.encode(order.uncommittedEvents, NOBODY),
      [codec.encodeImport(order.memento)],
    ]) {
      const events = JSON.parse(JSON.stringify(stored)).map((event) =>
        codec.decode(order.id, event),
      );
      expect(Order.fromEvents(order.id, events).memento).toEqual(order.memento);
    }
  });
  fc.assert(property, RUNS);
});
