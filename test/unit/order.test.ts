import { given } from 'ordertrail/testing';
import { DetailsBody, ItemBody } from '../../src/api/orders/order-bodies';
import { Order } from '../../src/domain/order/order';
import { BEFORE_CREATION, ORDER_STATUSES } from '../../src/domain/order/order-state';
import { orderIdFor, parseTrackingNumber } from '../../src/domain/order/tracking-number';
import { parsed, parsedPatch } from '../support/bodies';
import { ADDRESS, MUG } from '../support/client';

const event = (type, data = {}) => ({ type, data });
const item = (itemId, unitPrice = 450) =>
  event('ItemAdded', { itemId, sku: null, productName: 'Mug', unitPrice, quantity: 1 });
const created = event('OrderCreated', {
  trackingNumber: 'A1',
  customerId: null,
  currency: { code: 'EUR', decimals: 2 },
});
const PARCEL = '00000000-0000-4000-8000-000000000001';
const addressed = event('ShippingAddressSet', { address: ADDRESS });

const pending = [created, item('i1'), item('i2'), addressed];
const confirmed = [...pending, event('OrderConfirmed')];
const shipped = [
  ...confirmed,
  event('OrderShipped', {
    shipmentId: PARCEL,
    carrier: 'DHL',
    items: [{ itemId: 'i1', quantity: 1 }],
  }),
];
const HISTORY = {
  pending,
  confirmed,
  shipped,
  delivered: [
    ...shipped,
    event('ItemCancelled', { itemId: 'i2', quantity: 1 }),
    event('OrderDelivered'),
  ],
  cancelled: [...pending, event('OrderCancelled', { reason: null })],
};

const after = (history) => given(Order, BEFORE_CREATION, history);

/** For tables of cases: the events that a command raises, or what it is refused with. */
function outcome(history, command) {
  const order = after(history)
    .when(() => {})
    .expect([]);
  try {
    command(order);
  } catch (error) {
    expect(order.uncommittedEvents).toEqual([]);
    return error.code ?? `${error.field} ${error.message}`;
  }
  return order.uncommittedEvents.map(({ type, data }) => ({ type, data }));
}

describe.each([
  ['ItemAdded', (o) => o.addItem(MUG), ['pending']],
  ['ItemQuantityChanged', (o) => o.changeItemQuantity('i1', 2), ['pending']],
  ['ItemRemoved', (o) => o.removeItem('i1'), ['pending']],
  ['ItemCancelled', (o) => o.cancelItem('i2'), ['confirmed', 'shipped']],
  ['DetailsChanged', (o) => o.changeDetails({ note: 'Ring twice' }), ORDER_STATUSES],
  [
    'ChargesSet',
    (o) => o.setCharges([{ kind: 'fee', amount: '1' }]),
    ['pending', 'confirmed', 'shipped', 'delivered'],
  ],
  [
    'ShippingAddressSet',
    (o) => o.shipTo({ ...ADDRESS, city: 'Cork' }),
    ['pending', 'confirmed', 'shipped'],
  ],
  ['BillingAddressSet', (o) => o.billTo(ADDRESS), ORDER_STATUSES],
  [
    'OrderEdited',
    (o) => o.edit({ charges: [{ kind: 'fee', amount: '1' }] }),
    ['confirmed', 'shipped', 'delivered'],
  ],
  ['OrderConfirmed', (o) => o.confirm(), ['pending']],
  ['OrderShipped', (o) => o.ship({ carrier: 'DHL' }), ['confirmed']],
  ['CheckpointAdded', (o) => o.addCheckpoint({ description: 'Left' }), ['shipped', 'delivered']],
  ['ParcelsDelivered', (o) => o.deliver(), ['shipped']],
  ['OrderCancelled', (o) => o.cancel(), ['pending', 'confirmed']],
  ['OrderDeleted', (o) => o.delete(), ['pending', 'cancelled', 'delivered']],
])('%s', (type, command, allowed) => {
  test(`is raised while ${allowed.join(' or ')}, and never else`, () => {
    for (const status of ORDER_STATUSES) {
      const then = allowed.includes(status)
        ? [{ type, data: expect.any(Object) }]
        : 'invalid_status';
      expect([status, outcome(HISTORY[status], command)]).toEqual([status, then]);
    }
    after([...pending, event('OrderDeleted')])
      .when(command)
      .expectError('order_not_found');
  });
});

test('confirming needs an item and a shipping address', () => {
  after([created, item('i1')])
    .when((o) => o.confirm())
    .expectError('order_incomplete');
  after([created, item('i1'), addressed, event('ItemRemoved', { itemId: 'i1' })])
    .when((o) => o.confirm())
    .expectError('order_incomplete');
});

test('the first parcel ships an order, and a further one is only added', () => {
  const addShipment = (o) => o.addShipment({ carrier: 'DHL' });
  expect(ORDER_STATUSES.map((status) => outcome(HISTORY[status], addShipment))).toMatchObject([
    'invalid_status',
    [{ type: 'OrderShipped', data: { items: null } }],
    [{ type: 'ShipmentAdded', data: { items: [{ itemId: 'i2', quantity: 1 }] } }],
    'invalid_status',
    'invalid_status',
  ]);
});

test('a change records only what differs, and none records nothing', () => {
  const noted = [...shipped, event('DetailsChanged', { note: 'Ring', phone: '1' })];
  after(noted)
    .when((o) => o.changeDetails({ note: 'Ring', phone: null }))
    .expect([event('DetailsChanged', { phone: null })]);
  after(noted)
    .when((o) => o.changeDetails(parsedPatch(DetailsBody, { note: ' Ring ', metadata: {} })))
    .expect([]);
  after(noted)
    .when((o) => o.changeShipment(PARCEL, { carrier: 'DHL' }))
    .expect([]);
  after(noted)
    .when((o) => o.setCharges([]))
    .expect([]);
});

test('an event carries all that its handler needs', () => {
  expect(outcome([created], (o) => o.addItem(parsed(ItemBody, { ...MUG, sku: ' M-1 ' })))).toEqual([
    event('ItemAdded', {
      itemId: expect.any(String),
      sku: 'M-1',
      productName: 'Mug',
      unitPrice: 450,
      quantity: 6,
    }),
  ]);
});

test('replay checks no rules, and uses the decimals that the order was created with', () => {
  const retired = event('OrderCreated', {
    ...created.data,
    currency: { code: 'ZZZ', decimals: 1 },
  });
  const history = [retired, item('i1', 2e15), event('ItemRemoved', { itemId: 'i1' })];
  expect(outcome(history, (o) => o.addItem(MUG))).toMatchObject([{ data: { unitPrice: 45 } }]);
});

test('limits hold at their edge', () => {
  const items = (count) => Array.from({ length: count }, (_, n) => item(`i${n}`));
  const checkpoints = (count) =>
    Array(count).fill(
      event('CheckpointAdded', { shipmentId: PARCEL, occurredAt: null, status: null }),
    );
  const addCheckpoint = (o) => o.addCheckpoint({ description: 'Left' });
  expect(outcome([created, ...items(1999)], (o) => o.addItem(MUG))).toHaveLength(1);
  after([created, ...items(2000)])
    .when((o) => o.addItem(MUG))
    .expectError('too_many_items');
  expect(outcome([...shipped, ...checkpoints(999)], addCheckpoint)).toHaveLength(1);
  after([...shipped, ...checkpoints(1000)])
    .when(addCheckpoint)
    .expectError('too_many_checkpoints');

  const parcels = (count) =>
    Array.from({ length: count }, (_, n) =>
      event('ShipmentAdded', { shipmentId: `s${n}`, items: [] }),
    );
  const addShipment = (o) => o.addShipment({ carrier: 'DHL' });
  expect(outcome([...shipped, ...parcels(98)], addShipment)).toHaveLength(1);
  after([...shipped, ...parcels(99)])
    .when(addShipment)
    .expectError('too_many_shipments');

  const half = [created, item('i1', 5e14)];
  expect(outcome(half, (o) => o.changeItemQuantity('i1', 2))).toHaveLength(1);
  expect(outcome(half, (o) => o.changeItemQuantity('i1', 3))).toMatch(/^quantity .*10\^15/);
  expect(outcome(half, (o) => o.setCharges([{ kind: 'tax', amount: '5000000000000.01' }]))).toMatch(
    /^charges .*10\^15/,
  );
  expect(
    outcome([created, item('i1', 1e15)], (o) => o.addItem({ ...MUG, unitPrice: '0.01' })),
  ).toMatch(/10\^15/);
});

test("an order's id is fixed by its tracking number", () => {
  expect(orderIdFor(parseTrackingNumber('1z999 aa10123456784'))).toBe(
    '303bfb54-e542-50c1-9694-35161cafbf62',
  );
});
