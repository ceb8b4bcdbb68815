import { type Ddl, SqlMigration } from 'ordertrail/persistence';

/** SQL cannot make terms. The service indexes the orders that are there, while it serves. */
export class AddSearch1798800000000 extends SqlMigration {
  /** Most of it is for the terms, of which an order with a name, a phone and a parcel has about ten. */
  override roomNeeded: SqlMigration['roomNeeded'] = async (sizes) =>
    1600 * (await sizes.rows('orders'));

  statements(d: Ddl): string[] {
    const storedByKey = d.engine === 'sqlite' ? ', WITHOUT ROWID' : '';
    const listedBy = (name: string, column: string): string =>
      `CREATE INDEX ${name} ON orders (${column}, created_at, tracking_number)
       WHERE is_deleted = ${d.false}`;
    return [
      `ALTER TABLE orders ADD payment_status ${d.code(32)} NOT NULL DEFAULT 'none'`,
      `ALTER TABLE orders ADD is_unshipped ${d.boolean} NOT NULL DEFAULT ${d.false}`,
      listedBy('orders_by_payment', 'payment_status'),
      listedBy('orders_by_currency', 'currency'),
      `${listedBy('orders_unshipped', 'is_unshipped')} AND is_unshipped <> ${d.false}`,
      d.table(
        'order_terms',
        `tracking_number ${d.code(64)} NOT NULL,
         term ${d.code(100)} NOT NULL,
         is_deleted ${d.boolean} NOT NULL,
         created_at ${d.time} NOT NULL`,
        'tracking_number, term',
      ) + storedByKey,
      'CREATE INDEX order_terms_by_term ON order_terms (term, is_deleted, created_at, tracking_number)',
      d.table('unindexed_orders', `id ${d.uuid} NOT NULL`, 'id') + storedByKey,
      'INSERT INTO unindexed_orders (id) SELECT id FROM orders ORDER BY id',
    ];
  }
}
