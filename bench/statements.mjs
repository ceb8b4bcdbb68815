// What the batched paths gain over plain TypeORM calls on the same entities, without HTTP.
// Usage: node bench/statements.mjs [sqlite|postgres] [orders]
import 'reflect-metadata';
import { parseSqlAddress } from '../packages/engine/dist/persistence/config/store-address.js';
import { createDatabase } from '../packages/engine/dist/persistence/database/create-database.js';
import { schemaWith } from '../packages/engine/dist/persistence/schema.js';
import { orderType } from '../dist/infrastructure/orders/order-type.js';
import { OrderRows } from '../dist/infrastructure/orders/order-rows.js';
import { OrderEntity } from '../dist/infrastructure/orders/order.entity.js';
import { SqlOrderCatalog } from '../dist/infrastructure/orders/sql-order-catalog.js';
import { newOrder } from './lib/new-order.mjs';
import { printTable, whole } from './lib/report.mjs';
import { emptyDatabase } from './lib/stores.mjs';

const CALLERS = 32;
const ROUNDS = 5;
const [engine = 'sqlite', count = '2000'] = process.argv.slice(2);

const database = await createDatabase(parseSqlAddress(await emptyDatabase(engine)), {
  ...schemaWith([orderType]),
  ...{ migrate: true, poolSize: 10, timeoutMs: 60_000 },
});
await database.open();
const rows = new OrderRows(database, orderType);
const orders = database.dataSource.getRepository(OrderEntity);
const relations = Object.fromEntries(
  orders.metadata.oneToManyRelations.map(({ propertyName }) => [propertyName, true]),
);
const newest = { createdAt: 'DESC', trackingNumber: 'DESC' };

/** For each kind of work: its share of the orders, the batched way, and the plain way. */
const WORK = {
  Create: [
    1,
    (order) => database.commit(order.id, rows.writes(undefined, order.memento)),
    (order) =>
      database.transaction(async (manager) => {
        for (const write of rows.writes(undefined, order.memento)) {
          if (write.rows.length > 0) await manager.insert(write.operation.entity, write.rows);
        }
      }),
  ],
  Read: [1, ({ id }) => rows.load(id), ({ id }) => orders.find({ where: { id }, relations })],
  'Page of 50': [
    0.05,
    () => new SqlOrderCatalog(rows).list({}, 50),
    () =>
      orders.find({
        where: { isDeleted: false },
        order: newest,
        take: 50,
        relations,
        relationLoadStrategy: 'query',
      }),
  ],
};

async function perSecond(subjects, work) {
  const waiting = subjects.values();
  const caller = async () => {
    for (const subject of waiting) await work(subject);
  };
  const start = performance.now();
  await Promise.all(Array.from({ length: CALLERS }, caller));
  return (1000 * subjects.length) / (performance.now() - start);
}

const rates = Object.fromEntries(Object.keys(WORK).map((name) => [name, [[], []]]));
for (let round = 0; round < ROUNDS; round++) {
  for (const way of [0, 1]) {
    const subjects = Array.from({ length: Number(count) }, () => newOrder());
    for (const [name, [share, ...ways]] of Object.entries(WORK)) {
      rates[name][way].push(
        await perSecond(subjects.slice(0, Math.ceil(share * count)), ways[way]),
      );
    }
  }
}
await database.close();

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
printTable(
  `Calls a second on ${engine}, from ${CALLERS} callers: the median of ${ROUNDS} rounds`,
  ['', 'Batched', 'Plain TypeORM', 'Gain'],
  Object.entries(rates).map(([name, ways]) => {
    const [batched, plain] = ways.map(median);
    return [name, whole(batched), whole(plain), `${(batched / plain).toFixed(1)}×`];
  }),
);
