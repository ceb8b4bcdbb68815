import { type Ddl, SqlMigration } from 'ordertrail/persistence';

export class CreateOrders1797700000001 extends SqlMigration {
  statements(d: Ddl): string[] {
    const address = (use: string): string =>
      ['name', 'line1', 'line2', 'city', 'region', 'postcode']
        .map((part) => `${use}_${part} ${d.text} NULL`)
        .concat(`${use}_country ${d.code(2)} NULL`)
        .join(', ');
    const child = `order_id ${d.uuid} NOT NULL REFERENCES orders (id),
         added_at_version ${d.int} NOT NULL,
         id ${d.uuid} NOT NULL`;
    // An order's children then share one page, and reading them takes no second look-up.
    const storedByKey = d.engine === 'sqlite' ? ', WITHOUT ROWID' : '';
    const listed = `is_deleted = ${d.false}`;

    return [
      d.table(
        'orders',
        `id ${d.uuid} NOT NULL,
         tracking_number ${d.code(64)} NOT NULL,
         customer_id ${d.text} NULL,
         status ${d.code(16)} NOT NULL,
         currency ${d.code(3)} NOT NULL,
         currency_decimals ${d.int} NOT NULL,
         total_minor ${d.bigint} NOT NULL,
         ${address('shipping')},
         ${address('billing')},
         carrier ${d.text} NULL,
         carrier_tracking_number ${d.text} NULL,
         cancellation_reason ${d.text} NULL,
         created_at ${d.time} NOT NULL,
         confirmed_at ${d.time} NULL,
         shipped_at ${d.time} NULL,
         delivered_at ${d.time} NULL,
         cancelled_at ${d.time} NULL,
         updated_at ${d.time} NOT NULL,
         version ${d.int} NOT NULL,
         is_deleted ${d.boolean} NOT NULL`,
        'id',
      ),
      `CREATE INDEX orders_by_time ON orders (created_at, tracking_number) WHERE ${listed}`,
      `CREATE INDEX orders_by_status ON orders (status, created_at, tracking_number)
       WHERE ${listed}`,
      `CREATE INDEX orders_by_customer ON orders (customer_id, created_at, tracking_number)
       WHERE ${listed} AND customer_id IS NOT NULL`,
      `CREATE INDEX orders_by_customer_status
       ON orders (customer_id, status, created_at, tracking_number)
       WHERE ${listed} AND customer_id IS NOT NULL`,
      // For people who query the server. The service finds an order by the id that the number gives.
      ...(d.engine === 'sqlite'
        ? []
        : ['CREATE UNIQUE INDEX orders_by_tracking_number ON orders (tracking_number)']),
      d.table(
        'order_items',
        `${child},
         sku ${d.text} NULL,
         product_name ${d.text} NOT NULL,
         unit_price_minor ${d.bigint} NOT NULL,
         quantity ${d.int} NOT NULL`,
        'order_id, added_at_version',
      ) + storedByKey,
      d.table(
        'order_checkpoints',
        `${child},
         description ${d.text} NOT NULL,
         location ${d.text} NULL,
         occurred_at ${d.time} NOT NULL`,
        'order_id, added_at_version',
      ) + storedByKey,
    ];
  }
}
