import { narrow, runsOf, sorted } from '../../src/infrastructure/orders/list-queries';
import { OrderEntity } from '../../src/infrastructure/orders/order.entity';
import { SearchTermEntity } from '../../src/infrastructure/orders/search-term.entity';
import { useDatabases } from '../support/databases';
import { databaseLayouts, useFreshStores } from '../support/stores';

const open = useDatabases();
const fresh = useFreshStores();

const after = { createdAt: '2026-01-01T00:00:00.000Z', trackingNumber: 'A' };
const statuses = ['shipped'];
const BESIDE = [{}, { statuses }, { currency: 'EUR', unshipped: true, paymentStatuses: ['paid'] }];
const NARROW = {
  reference: 'orders_by_reference',
  email: 'orders_by_email',
  carrierTrackingNumber: 'order_shipments_by_number',
};
const BROAD = [
  [{}, 'orders_by_time'],
  [{ statuses: ['confirmed', 'pending'] }, 'orders_by_status'],
  [{ statuses: ['pending'], paymentStatuses: ['paid'], currency: 'EUR' }, 'orders_by_status'],
  [{ statuses: ['delivered'], paymentStatuses: ['refund_due'] }, 'orders_by_payment'],
  [{ statuses: ['delivered'], currency: 'CHF' }, 'orders_by_currency'],
  [{ statuses, unshipped: true }, 'orders_unshipped'],
  [{ customerId: 'x', currency: 'EUR' }, 'orders_by_customer'],
];

// PostgreSQL rightly scans a small table.
const FILL_POSTGRES = `
  INSERT INTO orders (id, tracking_number, reference, email_key, status, currency, currency_decimals,
    total_minor, created_at, updated_at, version, is_deleted)
  SELECT gen_random_uuid(), n, n, n, 'shipped', 'EUR', 2, 0, '2026-01-01'::date + n - 1500, now(), 0, false
  FROM generate_series(1, 3000) n;
  INSERT INTO order_shipments (order_id, id, position, carrier, carrier_tracking_number, status, shipped_at)
  SELECT id, id, 0, 'UPS', reference, 'in_transit', now() FROM orders;
  INSERT INTO order_terms SELECT tracking_number, 'n:smith', false, created_at FROM orders;
  INSERT INTO order_terms SELECT tracking_number, 'c:' || reference, false, created_at FROM orders;
  ANALYZE`;

// The plans of SQL Server's stand-in say nothing of SQL Server's.
for (const engine of databaseLayouts(['sqlite', 'postgres'])) {
  test(`each list goes by its own index: ${engine}`, async () => {
    const { url, sql } = (await fresh(engine)).database;
    const { dataSource, dialect } = await open(url);
    if (engine === 'postgres') await sql(FILL_POSTGRES);
    const planOf = async (run) => {
      const query = dataSource.createQueryBuilder(run.term ? SearchTermEntity : OrderEntity, 't');
      sorted(narrow(query, run, dialect.falseLiteral), run.filter).limit(51);
      const [text, parameters] = query.getQueryAndParameters();
      const explain = engine === 'sqlite' ? 'EXPLAIN QUERY PLAN' : 'EXPLAIN';
      return JSON.stringify(await dataSource.query(`${explain} ${text}`, parameters));
    };
    const SORTING = /TEMP B-TREE|Sort/;

    for (const more of BESIDE) {
      for (const [name, index] of Object.entries(NARROW)) {
        const plan = await planOf(runsOf({ [name]: 'x', ...more }, false)[0]);
        expect(plan).toContain(index);
        expect(plan).not.toMatch(
          /SCAN|Seq Scan|orders_(by_(time|status|payment|currency)|unshipped)/,
        );
      }
      const ids = [1, 2].map(() => crypto.randomUUID());
      expect(await planOf({ filter: more, isDeleted: false, ids })).toMatch(
        /autoindex_orders|orders_pkey/,
      );
      expect(await planOf(runsOf(more, true)[0])).toContain('orders_deleted_by_time');
    }

    for (const paging of [{}, { after }, { sort: 'oldest', after }]) {
      for (const [filter, index] of BROAD) {
        for (const run of runsOf({ ...filter, ...paging }, false)) {
          const plan = await planOf(run);
          expect(plan).toContain(index);
          if (!filter.customerId) expect(plan).not.toMatch(SORTING);
        }
      }
      for (const more of BESIDE) {
        const filter = { ...more, ...paging };
        const plan = await planOf({ filter, isDeleted: false, term: 'n:smith' });
        expect(plan).toMatch(/order_terms_by_term.*(orders_by_time|orders_by_tracking_number)/);
        expect(plan).not.toMatch(SORTING);
        expect(plan).not.toMatch(/SCAN|Seq Scan/);
      }
    }
  });
}
