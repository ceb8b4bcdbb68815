import { type Ddl, SqlMigration } from 'ordertrail/persistence';

/** Existing orders get their entries afterwards, from the backfill that runs while the service serves. */
export class AddBooks1799200000000 extends SqlMigration {
  /** An order gets one entry for its sale with its charges, and one for each transaction and credit. */
  override roomNeeded: SqlMigration['roomNeeded'] = async (sizes) => {
    let bytes = 400 * (await sizes.rows('orders'));
    for (const column of ['charges', 'transactions', 'credits'])
      bytes += 1.2 * (await sizes.bytes('orders', column));
    return bytes;
  };

  statements(d: Ddl): string[] {
    const truth = d.engine === 'postgres' ? 'true' : '1';
    return [
      `ALTER TABLE orders ADD shares ${d.json} NULL`,
      `ALTER TABLE orders ADD entries ${d.json} NULL`,
      `UPDATE orders SET is_unshipped = ${d.false}
       WHERE payment_status = 'refunded' AND is_unshipped <> ${d.false}`,
      `DROP INDEX orders_by_confirmation${d.engine === 'mssql' ? ' ON orders' : ''}`,
      'DROP TABLE order_ledger',
      // Keyed by time, so that the entries of a month lie together.
      d.table(
        'order_entries',
        `occurred_at ${d.time} NOT NULL,
         order_id ${d.uuid} NOT NULL,
         position ${d.int} NOT NULL,
         kind ${d.code(16)} NOT NULL,
         currency ${d.code(3)} NOT NULL,
         currency_decimals ${d.int} NOT NULL,
         figures ${d.json} NOT NULL`,
        'occurred_at, order_id, position',
      ) + (d.engine === 'sqlite' ? ', WITHOUT ROWID' : ''),
      'CREATE INDEX order_entries_by_order ON order_entries (order_id, position)',
      `ALTER TABLE unindexed_orders ADD has_terms ${d.boolean} NOT NULL DEFAULT ${d.false}`,
      'CREATE INDEX unindexed_orders_by_terms ON unindexed_orders (has_terms)',
      `INSERT INTO unindexed_orders (id, has_terms)
       SELECT o.id, ${truth} FROM orders o
       WHERE (o.first_confirmed_at IS NOT NULL OR o.transactions IS NOT NULL)
         AND NOT EXISTS (SELECT 1 FROM unindexed_orders u WHERE u.id = o.id)
       ORDER BY o.id`,
    ];
  }
}
