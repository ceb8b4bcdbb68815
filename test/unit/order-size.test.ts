import { randomUUID } from 'node:crypto';
import { Order } from '../../src/domain/order/order';
import { orderType } from '../../src/infrastructure/orders/order-type';
import { encodeEvent } from '../../packages/engine/src/persistence/event-store/eventstoredb/event-encoding';
import { checkStorable } from '../../packages/engine/src/persistence/mapping/check-storable';
import { EventCodec } from '../../packages/engine/src/persistence/mapping/event-codec';
import { MUG } from '../support/client';
import { largestOrder } from '../support/largest-order';
import { newOrder, NOBODY } from '../support/storage';

const codec = new EventCodec(orderType);
const MIB = 1024 * 1024;
const TOO_LARGE = expect.objectContaining({ code: 'order_too_large' });
const importBytes = (order) => Buffer.byteLength(JSON.stringify(codec.encodeImport(order.memento)));

/** The order after a change that has been checked, as a use case does it. */
function changed(stored, decide) {
  const order = Order.fromMemento(stored.memento);
  decide(order);
  checkStorable(orderType, order, stored.memento, NOBODY);
  return order;
}

function filled(order, grow) {
  for (;;) {
    try {
      order = changed(order, grow);
    } catch (error) {
      expect(error).toEqual(TOO_LARGE);
      return order;
    }
  }
}

test('a full order leaves room for metadata in an import, and can still be shipped and closed', () => {
  const item = { ...MUG, productName: '長'.repeat(1000) };
  let order = filled(newOrder({ items: Array(240).fill(item) }), (o) => o.addItem(item));
  order = changed(order, (o) => o.confirm());
  order = changed(order, (o) => o.ship({ carrier: 'DHL' }));
  for (const length of [1000, 1]) {
    order = filled(order, (o) => o.addCheckpoint({ description: '長'.repeat(length) }));
  }
  order = changed(order, (o) => o.deliver());
  order = changed(order, (o) => o.delete());
  expect(importBytes(order)).toBeGreaterThan(MIB - 160_000);
  expect(importBytes(order)).toBeLessThan(MIB - 150_000);
});

test('500 items and 200 scans of 200 characters fit in any script, and can still be changed', () => {
  const order = changed(largestOrder(), (o) => o.changeDetails({ note: '長'.repeat(1000) }));
  expect(importBytes(order)).toBeLessThan(MIB - 80_000);
  expect(() => changed(order, (o) => o.addCheckpoint({ description: 'The 201st' }))).toThrow(
    TOO_LARGE,
  );
});

test.each([1, 36, 128])(
  'a creation is refused just before it outgrows an append, with a request id of %d',
  (length) => {
    const origin = { caller: 'shop', requestId: 'r'.repeat(length) };
    const order = newOrder();
    const check = () => checkStorable(orderType, order, order.memento, origin);
    const addItem = () => order.addItem({ ...MUG, productName: 'x'.repeat(400) });
    let bytes = 0;
    let counted = 0;
    const fillPast = (limit) => {
      for (; bytes <= limit; addItem()) {
        const added = codec.encode(order.uncommittedEvents.slice(counted), origin).map(encodeEvent);
        for (const { data, metadata, type } of added)
          bytes += data.length + metadata.length + 2 * type.length;
        counted += added.length;
      }
    };
    fillPast(MIB - 40_000);
    expect(check).not.toThrow();
    fillPast(MIB - 2000);
    expect(check).toThrow(TOO_LARGE);
  },
);

describe('2,000 ordinary items, in parcels that each name them all', () => {
  const item = { productName: 'Stoneware mug, 350 ml, harbour blue', sku: 'MUG-350-BLUE' };
  const shipOneOfEach = (order) =>
    order.addShipment({
      carrier: 'DHL',
      items: order.state.items.map(({ id }) => ({ itemId: id, quantity: 1 })),
    });

  test('are refused a parcel only where it would leave no room for the rest', () => {
    const pending = newOrder({ items: [{ ...MUG, ...item, quantity: 10 }] });
    const { memento } = pending;
    const items = Array.from({ length: 2000 }, (_, position) => ({
      ...memento.state.items[0],
      id: randomUUID(),
      position,
    }));
    let order = Order.fromMemento({ ...memento, state: { ...memento.state, items } });
    order = filled(
      changed(order, (o) => o.confirm()),
      shipOneOfEach,
    );
    expect(order.state.shipments).toHaveLength(4);

    order = changed(order, (o) => o.addShipment({ carrier: 'DHL' }));
    for (const { id } of order.state.shipments) {
      order = changed(order, (o) => o.addCheckpoint({ shipmentId: id, status: 'delivered' }));
    }
    expect(order.state.status).toBe('delivered');
    expect(importBytes(order)).toBeLessThan(1_001_000);
  });
});

test('an order that has no byte to spare takes its money, and still fits one append', () => {
  const { memento } = largestOrder();
  const spare = 1_000_000 - Buffer.byteLength(JSON.stringify(memento.state));
  const full = Order.fromMemento({
    ...memento,
    state: { ...memento.state, note: 'n'.repeat(spare) },
  });
  const pay = (o) => o.recordTransaction({ kind: 'capture', amount: '1', reference: randomUUID() });
  let order = changed(changed(full, pay), (o) =>
    o.recordTransaction({ kind: 'refund', amount: '1' }),
  );
  order = filled(order, pay);
  expect(order.state.transactions.length).toBeGreaterThan(150);
  expect(importBytes(order)).toBeLessThan(MIB - 10_000);
});

test('money leaves a pending order all its room for items', () => {
  const item = { ...MUG, productName: '長'.repeat(1000) };
  const payment = { kind: 'capture', amount: '1', method: '長'.repeat(200) };
  const counts = [[], Array(20).fill(payment)].map(
    (transactions) =>
      filled(newOrder({ items: Array(245).fill(item), transactions }), (o) => o.addItem(item)).state
        .items.length,
  );
  expect(counts[1]).toBe(counts[0]);
});
