import { z } from 'zod';
import { UnreadableStream } from '../../src/application/store-errors';
import { Order } from '../../src/domain/order/order';
import { ORDER_EVENTS } from '../../src/domain/order/order-events';
import { EventCodec } from '../../src/infrastructure/mapping/event-codec';
import { snapshotVersionOf } from '../../src/infrastructure/mapping/snapshot-codec';
import { orderType } from '../../src/infrastructure/orders/order-type';
import { ADDRESS, MUG } from '../support/client';

const codec = new EventCodec(orderType);

function storedEvents() {
  const input = { items: [MUG, MUG], shippingAddress: ADDRESS, billingAddress: ADDRESS };
  const [order, other] = [1, 2].map(() => Order.create(input, { code: 'EUR', decimals: 2 }));
  order.changeItemQuantity(order.state.items[0].id, 2);
  order.removeItem(order.state.items[1].id);
  order.confirm();
  order.ship({ carrier: 'DHL' });
  order.addCheckpoint({ description: 'Left' });
  order.deliver();
  other.cancel();
  other.delete();
  const events = [...order.uncommittedEvents, ...other.uncommittedEvents];
  const stored = [...codec.encode(events, {}), codec.encodeImport(order.memento)];
  return [...new Map(stored.map((event) => [event.type, event])).values()];
}

const STORED = storedEvents();
const stored = (type) => STORED.find((event) => event.type === type);

function refusal(event, data, by = codec) {
  try {
    by.decode('o1', { ...event, data });
  } catch (error) {
    expect(error).toBeInstanceOf(UnreadableStream);
    return error.message;
  }
  return 'accepted';
}

describe.each(STORED)('a stored $type', (event) => {
  const damaged = (field) =>
    `Version ${event.version} of order o1 is a damaged ${event.type}: ` +
    `${field} is missing or of the wrong type.`;

  test('is read back as it was', () => {
    expect(codec.decode('o1', event).data).toEqual(event.data);
  });

  test('is unreadable if its data is not an object', () => {
    for (const data of [null, undefined, [], 'secret', 7]) {
      expect(refusal(event, data)).toBe(damaged('data'));
    }
  });

  for (const [field, shape] of Object.entries(ORDER_EVENTS[event.type].shape)) {
    test(`is unreadable with a bad ${field}`, () => {
      expect(refusal(event, { ...event.data, [field]: 0.5 })).toBe(damaged(`data.${field}`));
      expect(refusal(event, { ...event.data, [field]: undefined })).toBe(
        shape instanceof z.ZodDefault ? 'accepted' : damaged(`data.${field}`),
      );
    });
  }
});

test('a field deep in an import is named, and its value is not', () => {
  const event = stored('OrderImported');
  const items = [{ ...event.data.items[0], quantity: 'secret' }];
  const message = refusal(event, { ...event.data, items });
  expect(message).toContain('data.items.0.quantity');
  expect(message).not.toContain('secret');
});

test("today's limits and tables do not apply to what is stored", () => {
  const address = {
    ...stored('ShippingAddressSet').data.address,
    country: 'YU',
    city: 'x'.repeat(5000),
  };
  expect(refusal(stored('ShippingAddressSet'), { address })).toBe('accepted');
});

test('an upcaster knows whose event it has, and one that trips makes it unreadable', () => {
  const upcast = ({ line }, { aggregateId, version }) => ({
    itemId: `${aggregateId}/${version}/${line.number}`,
  });
  const upcasting = new EventCodec({ ...orderType, upcasters: { ItemRemoved: [upcast] } });
  const event = { ...stored('ItemRemoved'), version: 7, data: { line: { number: 2 } } };
  expect(upcasting.decode('o1', event).data).toEqual({ itemId: 'o1/7/2' });
  expect(refusal(event, {}, upcasting)).toMatch(/^Version 7 of order o1 is a damaged ItemRemoved/);
});

test("a snapshot's version follows the shapes, their defaults and the handlers' revision", () => {
  const withGift = (isGift) => ({
    ...ORDER_EVENTS,
    OrderImported: ORDER_EVENTS.OrderImported.extend({ isGift: z.boolean().default(isGift) }),
  });
  const versions = [
    snapshotVersionOf(ORDER_EVENTS, 1),
    snapshotVersionOf(ORDER_EVENTS, 2),
    snapshotVersionOf(withGift(false), 1),
    snapshotVersionOf(withGift(true), 1),
  ];
  expect(new Set(versions).size).toBe(4);
  expect(snapshotVersionOf({ ...ORDER_EVENTS }, 1)).toBe(versions[0]);
});
