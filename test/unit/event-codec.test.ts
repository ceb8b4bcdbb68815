import { z } from 'zod';
import { UnreadableStream } from 'ordertrail/kernel';
import { Order } from '../../src/domain/order/order';
import { ORDER_EVENTS } from '../../src/domain/order/order-events';
import { EventCodec } from '../../packages/engine/src/persistence/mapping/event-codec';
import { snapshotVersionOf } from '../../packages/engine/src/persistence/mapping/snapshot-codec';
import { orderType } from '../../src/infrastructure/orders/order-type';
import { SAMPLE_EVENTS, SAMPLE_SNAPSHOTS } from '../support/sample-events';

const codec = new EventCodec(orderType);

const stored = (type) => SAMPLE_EVENTS.find((event) => event.type === type);

function refusal(event, data, by = codec) {
  try {
    by.decode('o1', { ...event, data });
  } catch (error) {
    expect(error).toBeInstanceOf(UnreadableStream);
    return error.message;
  }
  return 'accepted';
}

test('every event type has a line in test/fixtures/events.jsonl', () => {
  expect(Object.keys(ORDER_EVENTS).filter((type) => !stored(type))).toEqual([]);
});

test("the handlers make of stored events what they did, unless the snapshots' revision is raised", () => {
  const revision = parseInt(orderType.snapshotVersion);
  const frozen = SAMPLE_SNAPSHOTS.find((snapshot) => snapshot.revision === revision);
  const events = SAMPLE_EVENTS.slice(0, frozen && frozen.version + 1);
  const { version, state } = Order.fromEvents(
    'o1',
    events.map((event) => codec.decode('o1', event)),
  );
  const line = { revision, version, state };
  if (!frozen) throw new Error(`Append to test/fixtures/snapshots.jsonl:\n${JSON.stringify(line)}`);
  expect(line).toMatchObject(frozen);
});

describe.each(SAMPLE_EVENTS)('a stored $type', (event) => {
  const damaged = (field) =>
    `Version ${event.version} of order o1 is a damaged ${event.type}: ` +
    `${field} is missing or of the wrong type.`;

  test('is read back as it was', () => {
    expect(codec.decode('o1', event).data).toMatchObject(event.data);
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
        shape.safeParse(undefined).success ? 'accepted' : damaged(`data.${field}`),
      );
    });
  }
});

test('an empty object is no event of a type that has something to say', () => {
  const silent = SAMPLE_EVENTS.filter((event) => refusal(event, {}) === 'accepted');
  const fieldsOf = ({ type }) => Object.keys(ORDER_EVENTS[type].shape);
  expect(new Set(silent.flatMap(fieldsOf))).toEqual(new Set(['occurredAt', 'settlement']));
});

describe('an import from before orders had several parcels', () => {
  const { shipments, ...rest } = stored('OrderImported').data;
  const event = { ...stored('OrderImported'), schemaVersion: 1 };
  const scan = {
    id: 'c1',
    position: 5,
    description: 'Left',
    location: null,
    occurredAt: rest.createdAt,
  };
  const data = {
    ...rest,
    shipment: { carrier: 'DHL', carrierTrackingNumber: null },
    checkpoints: [scan],
  };

  test("has one parcel, with the order's id", () => {
    expect(codec.decode('o1', { ...event, data }).data.shipments).toMatchObject([
      {
        id: 'o1',
        carrier: 'DHL',
        status: 'delivered',
        deliveredAt: shipments[0].deliveredAt,
        checkpoints: [{ id: 'c1' }],
      },
    ]);
  });

  test.each(['shipment', 'checkpoints', 'timeline', 'items'])(
    'is unreadable without %s',
    (field) => {
      expect(refusal(event, { ...data, [field]: undefined })).toMatch(/is a damaged OrderImported/);
    },
  );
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
  const withField = (value) => ({
    ...ORDER_EVENTS,
    OrderImported: ORDER_EVENTS.OrderImported.extend({ unheardOf: z.boolean().default(value) }),
  });
  const versions = [
    snapshotVersionOf(ORDER_EVENTS, 1),
    snapshotVersionOf(ORDER_EVENTS, 2),
    snapshotVersionOf(withField(false), 1),
    snapshotVersionOf(withField(true), 1),
  ];
  expect(new Set(versions).size).toBe(4);
  expect(snapshotVersionOf({ ...ORDER_EVENTS }, 1)).toBe(versions[0]);
});
