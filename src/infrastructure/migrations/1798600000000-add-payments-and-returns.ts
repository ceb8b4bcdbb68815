import { type Ddl, SqlMigration } from 'ordertrail/persistence';

/** Only an order that has had a status twice has a `timeline`. Its second step is the first confirmation. */
const FIRST_CONFIRMATION: Record<Ddl['engine'], string> = {
  sqlite: `CASE WHEN json_valid(timeline) THEN
    CASE WHEN timeline ->> '$[1].status' = 'confirmed' THEN timeline ->> '$[1].at' END END`,
  postgres: `CASE WHEN timeline #>> '{1,status}' = 'confirmed'
    THEN (timeline #>> '{1,at}')::timestamptz END`,
  mssql: `CASE WHEN ISJSON(timeline) = 1 THEN
    CASE WHEN JSON_VALUE(timeline, '$[1].status') = 'confirmed'
    THEN CAST(LEFT(JSON_VALUE(timeline, '$[1].at'), 23) AS datetime2(3)) END END`,
};

export class AddPaymentsAndReturns1798600000000 extends SqlMigration {
  /** It rewrites the orders, and adds an index. */
  override roomNeeded: SqlMigration['roomNeeded'] = async (sizes) =>
    (await sizes.bytes('orders')) + 150 * (await sizes.rows('orders'));

  statements(d: Ddl): string[] {
    return [
      `ALTER TABLE orders ADD transactions ${d.json} NULL`,
      `ALTER TABLE orders ADD credits ${d.json} NULL`,
      `ALTER TABLE orders ADD customer_returns ${d.json} NULL`,
      `ALTER TABLE orders ADD first_confirmed_at ${d.time} NULL`,
      `UPDATE orders SET first_confirmed_at = COALESCE(${FIRST_CONFIRMATION[d.engine]}, confirmed_at)
       WHERE confirmed_at IS NOT NULL`,
      `CREATE INDEX orders_by_confirmation ON orders (first_confirmed_at, tracking_number)
       WHERE first_confirmed_at IS NOT NULL`,
      d.table(
        'order_ledger',
        `order_id ${d.uuid} NOT NULL,
         id ${d.uuid} NOT NULL,
         kind ${d.code(16)} NOT NULL,
         currency ${d.code(3)} NOT NULL,
         currency_decimals ${d.int} NOT NULL,
         amount_minor ${d.bigint} NOT NULL,
         taxes ${d.json} NULL,
         occurred_at ${d.time} NOT NULL`,
        'order_id, id',
      ) + (d.engine === 'sqlite' ? ', WITHOUT ROWID' : ''),
      'CREATE INDEX order_ledger_by_time ON order_ledger (occurred_at, id)',
    ];
  }
}
