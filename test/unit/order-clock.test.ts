import { Order } from '../../src/domain/order/order';
import { LEDGER } from '../../src/infrastructure/orders/entry-mapping';
import { orderType } from '../../src/infrastructure/orders/order-type';
import { InvalidValue, NotFound, RuleViolation } from 'ordertrail/kernel';
import { checkStorable } from '../../packages/engine/src/persistence/mapping/check-storable';
import { inMemory } from '../support/order-in-memory';
import { randomFrom } from '../support/random';
import { randomOrder, STEPS } from '../support/random-sales';
import { NOBODY } from '../support/storage';

const START = Date.parse('2026-03-01T00:00:00Z');
const DAY_MS = 24 * 3600 * 1000;
const SCANS = [{ status: 'in_transit' }, { status: 'delivered' }, { status: 'returned' }];

afterEach(() => jest.useRealTimers());

/** None of them gives a time. */
const COMMANDS = [
  ...Object.values(STEPS).map((step) => (order, random) => {
    const api = inMemory(order);
    const request = step(random, api.view());
    if (request) api.must(...request);
  }),
  (order) => order.addShipment({ carrier: 'DHL' }),
  (order) => order.deliver(),
  ...[
    (order, { id }) => order.cancelShipment(id),
    (order, { id }, { pick }) => order.addCheckpoint({ shipmentId: id, ...pick(SCANS) }),
    (order, { id }, { pick }) => order.setCheckpoints(id, [pick(SCANS), pick(SCANS)]),
    (order) => order.addReturn({ items: [{ itemId: order.state.items[0].id, quantity: 1 }] }),
  ].map((command) => (order, random) => {
    const parcel = random.pick(order.state.shipments);
    if (parcel) command(order, parcel, random);
  }),
  (order, { pick }) => order.receiveReturn(pick(order.state.returns)?.id),
  (order, { pick }) => order.cancelReturn(pick(order.state.returns)?.id),
];

/** Gives the order after each save, of sequences in which the clock was `aheadMs` ahead for one. */
function* savesAfterASlip(aheadMs) {
  jest.useFakeTimers();
  for (let seed = 0; seed < 8; seed++) {
    const random = randomFrom(seed);
    for (let run = 0; run < 20; run++) {
      jest.setSystemTime(START);
      let { order } = inMemory(randomOrder(random));
      order.markCommitted();
      jest.setSystemTime(START + aheadMs);
      order.changeDetails({ note: 'The clock is wrong.' });
      for (let step = 1; step <= 40; step++) {
        jest.setSystemTime(START + step * 1000);
        const before = order.memento;
        order = Order.fromMemento(before);
        try {
          random.pick(COMMANDS)(order, random);
        } catch (error) {
          if (![InvalidValue, NotFound, RuleViolation].some((kind) => error instanceof kind))
            throw error;
        }
        if (order.version > before.version) yield { order, before };
      }
    }
  }
}

test('after the clock was once ahead, only the versions keep its times', () => {
  const types = new Set();
  for (const { order, before } of savesAfterASlip(40 * DAY_MS)) {
    const {
      memento,
      uncommittedEvents: [{ type }],
    } = order;
    types.add(type);
    const times = JSON.stringify([memento.state, LEDGER.rows(memento)]).match(
      /\d{4}-[\d-]+T[\d:.]+Z/g,
    );
    expect([type, times.sort().at(-1) <= new Date().toISOString()]).toEqual([type, true]);
    expect(memento.updatedAt > before.updatedAt).toBe(true);
    // The service trusts the order, and so makes these checks nowhere but in tests.
    checkStorable({ ...orderType, trusted: false }, order, before, NOBODY);
  }
  expect(types.size).toBeGreaterThanOrEqual(17);
});

test("a server whose clock is a little behind another's keeps the timeline in order", () => {
  for (const { order } of savesAfterASlip(50_000))
    expect(order.uncommittedEvents[0].data.occurredAt ?? null).toBeNull();
});
