import 'reflect-metadata';
import { toFilterColumns } from '../../src/infrastructure/orders/search-mapping';
import { MUG } from '../support/client';
import { inMemory } from '../support/order-in-memory';
import { leftOf, noon } from '../support/random-sales';

const DOWNLOAD = { ...MUG, requiresShipping: false };

function confirmed(fields = {}) {
  const sale = inMemory({ items: [MUG], ...fields });
  sale.must('POST', '/confirm');
  return {
    ...sale,
    itemId: sale.view().items[0].id,
    edit: (body) => sale.must('POST', '/edits', body),
  };
}

function delivered(fields = {}) {
  const sale = confirmed(fields);
  if (sale.view().items[0].requiresShipping)
    sale.order.ship({ carrier: 'DHL', occurredAt: '2025-01-01T12:00:00.000Z' });
  sale.order.deliver();
  return sale;
}

const refusal = (fields) => expect.objectContaining(fields);

test.each([
  ['nothing', () => ({}), { field: 'body' }],
  ['an item twice', (itemId) => ({ cancel: [{ itemId }, { itemId }] }), { field: 'cancel' }],
  ['every item', (itemId) => ({ cancel: [{ itemId }] }), { code: 'order_incomplete' }],
  [
    'too many units',
    (itemId) => ({ cancel: [{ itemId, quantity: 7 }], add: [MUG] }),
    { code: 'not_enough_unshipped' },
  ],
  [
    'half a cent',
    () => ({ add: [MUG, { ...MUG, unitPrice: '0.005' }] }),
    { field: 'add[1].unitPrice' },
  ],
  ['too many items', () => ({ add: Array(2000).fill(MUG) }), { code: 'too_many_items' }],
  [
    'a tax on the item that it cancels',
    (itemId) => ({
      cancel: [{ itemId }],
      charges: [{ kind: 'tax', amount: 1, itemId }],
      add: [MUG],
    }),
    { field: 'charges[0].itemId' },
  ],
])('an edit of %s is refused, and changes nothing', (_name, bodyOf, why) => {
  const { order, edit, itemId } = confirmed();
  const { memento } = order;
  expect(() => edit(bodyOf(itemId))).toThrow(refusal(why));
  expect(order.memento).toBe(memento);
});

test('an edit that sets the same charges is no change', () => {
  const { edit, view } = confirmed();
  expect(view()).toEqual(edit({ charges: [] }));
});

test('an erased order takes no further item', () => {
  const { order, edit } = delivered();
  order.erase();
  expect(() => edit({ add: [MUG] })).toThrow(refusal({ code: 'order_erased' }));
});

test('the first goods of a confirmed order need an address', () => {
  const { edit } = confirmed({ items: [DOWNLOAD], shippingAddress: null });
  expect(() => edit({ add: [MUG] })).toThrow(refusal({ code: 'order_incomplete' }));
});

test('a swap leaves alone a gesture, and the credit of a refund', () => {
  const { must, edit, itemId } = confirmed();
  must('POST', '/transactions', { kind: 'capture', amount: '27.00' });
  must('POST', '/credits', { amount: '3.00' });
  const { credits, payment } = must('POST', '/transactions', { kind: 'refund', amount: '5.00' });
  expect(edit({ cancel: [{ itemId }], add: [MUG] })).toMatchObject({ credits, payment });
});

test.each([
  ['a refund', []],
  ['a gesture and its refund', [{ amount: '10.00' }]],
])('an exchange at the same price does not take back %s', (_name, gestures) => {
  const { order, must, view, itemId } = delivered();
  must('POST', '/transactions', { kind: 'capture', amount: '27.00' });
  for (const gesture of gestures) must('POST', '/credits', gesture);
  must('POST', '/transactions', { kind: 'refund', amount: '10.00' });
  order.exchange({ items: [{ itemId, quantity: 6 }], add: [MUG] });
  expect(view().payment).toMatchObject({ credited: '37.00', balance: '0.00' });
});

test('a replacement that is added after a full refund is in the pick list, until a further refund', () => {
  const { order, must, edit } = delivered();
  const pay = (kind, amount, occurredAt) =>
    must('POST', '/transactions', { kind, amount, occurredAt });
  pay('capture', '27.00');
  pay('refund', '27.00', noon(2));
  edit({ add: [{ ...MUG, unitPrice: '0' }], occurredAt: noon(3) });
  expect(toFilterColumns(order.state)).toEqual({ paymentStatus: 'refunded', isUnshipped: true });
  pay('capture', '1.00');
  pay('refund', '1.00', noon(4));
  expect(toFilterColumns(order.state)).toEqual({ paymentStatus: 'refunded', isUnshipped: false });
});

test('an added item bears the part of a charge that nothing else does', () => {
  const { must, edit, itemId } = confirmed();
  const charges = [
    { kind: 'discount', amount: '5.00' },
    { kind: 'tax', amount: '2.00' },
  ];
  const { items, total } = edit({ cancel: [{ itemId }], charges, add: [MUG] });
  expect([total, items[0].discount, items[0].tax]).toEqual(['24.00', '5.00', '2.00']);
  expect(
    leftOf(must('POST', '/credits', { items: [{ itemId: items[0].id, quantity: 6 }] })),
  ).toEqual({});
});

test('an added item gets no part of a discount that has paid for the tax of another', () => {
  const charges = [
    { kind: 'discount', amount: '30.00' },
    { kind: 'tax', amount: '2.00' },
  ];
  const { items, total } = confirmed({ charges }).edit({ add: [MUG] });
  expect([total, items[1].discount]).toEqual(['26.00', '1.00']);
});

test('an added item does not inherit the shares of a cancelled one', () => {
  const { edit } = confirmed();
  const { id: itemId } = edit({ add: [MUG] }).items[1];
  edit({ charges: [{ kind: 'tax', amount: '10.00' }] });
  edit({ cancel: [{ itemId }] });
  expect(edit({ add: [MUG] }).items.map(({ tax }) => tax)).toEqual(['5.00', '0.00']);
});

test('a reopened order keeps its delivery in the timeline, and is delivered again if the new item is cancelled', () => {
  const { edit, view } = delivered();
  const { timeline } = view();
  const reopened = edit({ add: [MUG] });
  expect(reopened.timeline).toEqual([...timeline, { status: 'shipped', at: expect.any(String) }]);
  expect(edit({ cancel: [{ itemId: reopened.items[1].id }] })).toMatchObject({
    status: 'delivered',
    timeline,
  });
});

test('a download reopens only an order that no parcel delivered', () => {
  expect(delivered().edit({ add: [DOWNLOAD] }).status).toBe('delivered');
  expect(delivered({ items: [DOWNLOAD] }).edit({ add: [DOWNLOAD] }).status).toBe('confirmed');
});
