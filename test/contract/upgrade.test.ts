import { randomUUID } from 'node:crypto';
import { Order } from '../../src/domain/order/order';
import { MIGRATIONS } from '../support/schema';
import { EventCodec } from '../../packages/engine/src/persistence/mapping/event-codec';
import { OrderRows } from '../../src/infrastructure/orders/order-rows';
import { orderType } from '../../src/infrastructure/orders/order-type';
import { useDatabases } from '../support/databases';
import { databaseLayouts, useFreshStores } from '../support/stores';

const open = useDatabases();
const fresh = useFreshStores();
const FIRST_SCHEMA = MIGRATIONS.filter(({ name }) => /17977\d+$/.test(name));
const day = (n) => `2026-01-0${n}T09:30:00.120Z`;

/** The rows of a delivered order from before orders had several parcels, and its events. */
function deliveredOrder(no) {
  const [id, ...scanIds] = [1, 2, 3, 4].map(() => randomUUID());
  // Recorded in another order than they happened, and two at one time.
  const scans = [5, 4, 5].map((n, index) => ({
    checkpointId: scanIds[index],
    description: `Scan ${index}`,
    location: null,
    occurredAt: day(n),
  }));
  const events = [
    [
      'OrderCreated',
      1,
      { trackingNumber: 'A1', customerId: null, currency: { code: 'EUR', decimals: 2 } },
    ],
    ['OrderConfirmed', 2, {}],
    ['OrderShipped', 3, { carrier: 'An Post', carrierTrackingNumber: 'CE1' }],
    ...scans.map((scan) => ['CheckpointAdded', 6, scan]),
    ['OrderDelivered', 7, {}],
  ].map(([type, n, data], version) => ({
    type,
    schemaVersion: 1,
    version,
    occurredAt: day(n),
    data,
  }));
  const statements = [
    `INSERT INTO orders (id, tracking_number, status, currency, currency_decimals, total_minor, carrier,
       carrier_tracking_number, created_at, confirmed_at, shipped_at, delivered_at, updated_at, version, is_deleted)
     VALUES ('${id}', 'A1', 'delivered', 'EUR', 2, 0, 'An Post', 'CE1',
       ${[1, 2, 3, 7, 7].map((n) => `'${day(n)}'`)}, 6, ${no})`,
    ...scans.map(
      ({ checkpointId, description, occurredAt }, index) =>
        `INSERT INTO order_checkpoints (order_id, added_at_version, id, description, occurred_at)
         VALUES ('${id}', ${3 + index}, '${checkpointId}', '${description}', '${occurredAt}')`,
    ),
  ];
  return { id, events, statements };
}

for (const engine of databaseLayouts()) {
  test(`an order that was shipped has the same parcel from migrated rows and from events: ${engine}`, async () => {
    const { url } = (await fresh(engine)).database;
    const old = await open(url, { migrations: FIRST_SCHEMA });
    const { id, events, statements } = deliveredOrder(old.dialect.falseLiteral);
    for (const statement of statements) await old.dataSource.query(statement);
    await old.close();

    const migrated = await new OrderRows(await open(url), orderType).load(id);
    const codec = new EventCodec(orderType);
    expect(migrated).toEqual(
      Order.fromEvents(
        id,
        events.map((e) => codec.decode(id, e)),
      ).memento,
    );
    expect(migrated.state.shipments).toMatchObject([
      {
        id,
        status: 'delivered',
        checkpoints: [1, 0, 2].map((n) => ({ description: `Scan ${n}` })),
      },
    ]);
  });
}
