import { cluesIn } from '../../src/application/clues';
import { OrderEntity } from '../../src/infrastructure/orders/order.entity';
import { SqlOrderCatalog } from '../../src/infrastructure/orders/sql-order-catalog';
import { useDatabases } from '../support/databases';
import { useFreshStores } from '../support/in-process';
import { databaseLayouts } from '../support/stores';

const open = useDatabases();
const fresh = useFreshStores();

const INDEXES = {
  reference: 'orders_by_reference',
  email: 'orders_by_email',
  carrierTrackingNumber: 'order_shipments_by_number',
};

// PostgreSQL rightly scans a small table.
const FILL_POSTGRES = `
  INSERT INTO orders (id, tracking_number, reference, email_key, status, currency, currency_decimals,
    total_minor, created_at, updated_at, version, is_deleted)
  SELECT gen_random_uuid(), n, n, n, 'shipped', 'EUR', 2, 0, now(), now(), 0, false
  FROM generate_series(1, 3000) n;
  INSERT INTO order_shipments (order_id, id, position, carrier, carrier_tracking_number, status, shipped_at)
  SELECT id, id, 0, 'UPS', reference, 'in_transit', now() FROM orders;
  ANALYZE`;

async function planOf(query, engine) {
  const [text, parameters] = query.getQueryAndParameters();
  const explain = engine === 'sqlite' ? 'EXPLAIN QUERY PLAN' : 'EXPLAIN';
  return JSON.stringify(await query.dataSource.query(`${explain} ${text}`, parameters));
}

// The plans of SQL Server's stand-in say nothing of SQL Server's.
for (const engine of databaseLayouts(['sqlite', 'postgres'])) {
  test(`a search goes by its own index, with a status too: ${engine}`, async () => {
    const { url, sql } = (await fresh(engine)).database;
    const database = await open(url);
    if (engine === 'postgres') await sql(FILL_POSTGRES);

    let plan;
    database.findPage = async (_entity, choose) => {
      plan = await planOf(choose(database.dataSource.createQueryBuilder(OrderEntity, 't')), engine);
      return { found: [] };
    };
    for (const [name, index] of Object.entries(INDEXES)) {
      for (const more of [{}, { status: 'shipped' }, { createdFrom: '2020-01-01T00:00:00.000Z' }]) {
        await new SqlOrderCatalog({ database }).list({ [name]: 'x', ...more }, 50);
        expect(plan).toContain(index);
        expect(plan).not.toMatch(/SCAN|Seq Scan|orders_by_time|orders_by_status/);
      }
    }
  });

  test(`a search among the deleted orders reads no others: ${engine}`, async () => {
    const { url, sql } = (await fresh(engine)).database;
    const database = await open(url);
    if (engine === 'postgres') await sql(FILL_POSTGRES);

    let plan;
    const scan = (work) =>
      work({
        createQueryBuilder(...of) {
          const query = database.dataSource.createQueryBuilder(...of);
          query.getMany = async () => ((plan = await planOf(query, engine)), []);
          return query;
        },
      });
    const catalog = new SqlOrderCatalog({ database: { dialect: database.dialect, scan } });
    for (const clues of [[], cluesIn('ab12'), cluesIn('ann@example.com')]) {
      for (const filter of [{}, { status: 'shipped' }]) {
        plan = undefined;
        await catalog.listDeleted(filter, clues, 50);
        expect(plan).toContain('orders_deleted_by_time');
      }
    }
  });
}
