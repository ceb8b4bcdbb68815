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

// The plans of SQL Server's stand-in say nothing of SQL Server's.
for (const engine of databaseLayouts(['sqlite', 'postgres'])) {
  test(`a search goes by its own index, with a status too: ${engine}`, async () => {
    const { url, sql } = (await fresh(engine)).database;
    const database = await open(url);
    if (engine === 'postgres') await sql(FILL_POSTGRES);

    let plan;
    const find = async (choose) => {
      const query = choose(database.dataSource.createQueryBuilder(OrderEntity, 't'));
      const [text, parameters] = query.getQueryAndParameters();
      const explain = engine === 'sqlite' ? 'EXPLAIN QUERY PLAN' : 'EXPLAIN';
      plan = JSON.stringify(await database.dataSource.query(`${explain} ${text}`, parameters));
      return [];
    };
    for (const [name, index] of Object.entries(INDEXES)) {
      for (const more of [{}, { status: 'shipped' }, { createdFrom: '2020-01-01T00:00:00.000Z' }]) {
        await new SqlOrderCatalog({ database, find }).list({ [name]: 'x', ...more }, 50);
        expect(plan).toContain(index);
        expect(plan).not.toMatch(/SCAN|Seq Scan|orders_by_time|orders_by_status/);
      }
    }
  });
}
