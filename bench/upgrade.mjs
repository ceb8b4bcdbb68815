// How long the upgrade from the first release's schema takes. Its events are not rewritten.
// node bench/upgrade.mjs [--engine postgres] [--orders 1000000]
import 'reflect-metadata';
import { parseArgs } from 'node:util';
import { DataSource } from 'typeorm';
import { orderType } from '../dist/infrastructure/orders/order-type.js';
import { schemaWith } from '../packages/engine/dist/persistence/schema.js';
import { PRODUCT, runCommand } from './lib/processes.mjs';
import { printMachine, printTable, whole } from './lib/report.mjs';
import { emptyDatabase } from './lib/stores.mjs';

const { values: options } = parseArgs({
  options: {
    engine: { type: 'string', default: 'sqlite' },
    orders: { type: 'string', default: '1000000' },
  },
});
const ORDERS = Number(options.orders);
const SCANS_PER_PARCEL = 3;
const isSqlite = options.engine === 'sqlite';
const UUID = isSqlite ? 'lower(hex(randomblob(18)))' : 'gen_random_uuid()';
const TIME = isSqlite ? "'2026-01-05T09:30:00.000Z'" : 'now()';

const upTo = (count) =>
  `WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${count})`;

/** The most that the migration can have to do: every order has been shipped, scanned and delivered. */
const FILL = [
  `${upTo(ORDERS)} INSERT INTO orders (id, tracking_number, customer_id, status, currency,
     currency_decimals, total_minor, shipping_line1, shipping_city, shipping_country, carrier,
     carrier_tracking_number, created_at, confirmed_at, shipped_at, delivered_at, updated_at,
     version, is_deleted)
   SELECT ${UUID}, 'T' || n, 'c' || (n / 200), 'delivered', 'EUR', 2, 2700, '1 Quay Street', 'Galway',
     'IE', 'An Post', 'CE' || n, ${Array(5).fill(TIME)}, 8, false
   FROM numbers`,
  `INSERT INTO order_items (order_id, added_at_version, id, product_name, unit_price_minor, quantity)
   SELECT id, 1, ${UUID}, 'Mug', 450, 6 FROM orders ORDER BY id`,
  `${upTo(SCANS_PER_PARCEL)} INSERT INTO order_checkpoints
     (order_id, added_at_version, id, description, location, occurred_at)
   SELECT id, 4 + n, ${UUID}, 'Arrived at the sorting centre', 'Athlone', ${TIME}
   FROM orders CROSS JOIN numbers ORDER BY id`,
  ...(isSqlite ? [] : ['VACUUM ANALYZE']),
];

async function onDatabase(url, work) {
  const dataSource = await new DataSource({
    ...(isSqlite
      ? { type: 'better-sqlite3', database: url.slice('sqlite:'.length) }
      : { type: 'postgres', url }),
    migrations: schemaWith([orderType]).migrations.filter(({ name }) => /17977\d+$/.test(name)),
    migrationsTableName: 'ordertrail_migrations',
  }).initialize();
  return work(dataSource).finally(() => dataSource.destroy());
}

printMachine();
const url = await emptyDatabase(options.engine);
console.error(`Filling ${whole(ORDERS)} orders`);
await onDatabase(url, async (dataSource) => {
  await dataSource.runMigrations();
  for (const statement of FILL) await dataSource.query(statement);
});
const { seconds, peakMb } = await runCommand([PRODUCT, 'migrate'], { DATABASE_URL: url });
const counts = await onDatabase(url, async (dataSource) => {
  const countOf = async (table) =>
    Number((await dataSource.query(`SELECT count(*) AS n FROM ${table}`))[0].n);
  return [await countOf('order_shipments'), await countOf('shipment_checkpoints')];
});
printTable(
  `The upgrade of ${whole(ORDERS)} delivered orders`,
  ['', 'Parcels', 'Scans', 'Seconds', 'Peak MB'],
  [[options.engine, ...counts.map(whole), seconds.toFixed(1), whole(peakMb)]],
);
if (counts[0] !== ORDERS || counts[1] !== ORDERS * SCANS_PER_PARCEL) process.exitCode = 1;
