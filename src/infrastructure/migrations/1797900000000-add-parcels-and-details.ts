import { type Ddl, SqlMigration } from 'ordertrail/persistence';
import type { QueryRunner } from 'typeorm';

/** An order that was shipped gets one parcel, with the order's id, as it does from its events. */
export class AddParcelsAndDetails1797900000000 extends SqlMigration {
  #isBabelfish = false;

  override async up(runner: QueryRunner): Promise<void> {
    if (runner.dataSource.options.type === 'mssql') {
      const found = (await runner.query(
        "SELECT 1 AS yes WHERE @@VERSION LIKE 'Babelfish%'",
      )) as unknown[];
      this.#isBabelfish = found.length > 0;
    }
    await super.up(runner);
  }

  /** It rewrites the orders, copies the checkpoints and clears the originals, and adds the parcels. */
  override roomNeeded: SqlMigration['roomNeeded'] = async (sizes) =>
    (await sizes.bytes('orders')) +
    3.5 * (await sizes.bytes('order_checkpoints')) +
    500 * (await sizes.rows('orders'));

  statements(d: Ddl): string[] {
    const text = (length: number): string => d.text.replace('200', String(length));
    const ofAnOrder = `order_id ${d.uuid} NOT NULL REFERENCES orders (id)`;
    const storedByKey = d.engine === 'sqlite' ? ', WITHOUT ROWID' : '';
    const listedBy = (name: string, column: string): string =>
      `CREATE INDEX ${name} ON orders (${column}, created_at, tracking_number)
       WHERE is_deleted = ${d.false} AND ${column} IS NOT NULL`;
    const newColumns = [
      `reference ${d.text} NULL`,
      `email ${text(254)} NULL`,
      `email_key ${text(762)} NULL`,
      `phone ${d.text} NULL`,
      `note ${text(1000)} NULL`,
      `metadata ${d.json} NULL`,
      `requires_shipping ${d.boolean} NOT NULL DEFAULT ${d.engine === 'postgres' ? 'true' : '1'}`,
      `is_delivered_by_scans ${d.boolean} NOT NULL DEFAULT ${d.false}`,
      `charges ${d.json} NULL`,
      `timeline ${d.json} NULL`,
      `shipping_company ${d.text} NULL`,
      `shipping_phone ${d.text} NULL`,
      `billing_company ${d.text} NULL`,
      `billing_phone ${d.text} NULL`,
    ];
    // Only SQL Server's columns have a length. It forgets a collation and a NOT NULL that are not
    // repeated here, while Babelfish does not take them.
    const widenProductNames = `ALTER TABLE order_items ALTER COLUMN product_name ${
      this.#isBabelfish ? 'nvarchar(1000)' : `${text(1000)} NOT NULL`
    }`;

    return [
      d.table(
        'order_shipments',
        `${ofAnOrder},
         id ${d.uuid} NOT NULL,
         position ${d.int} NOT NULL,
         carrier ${d.text} NOT NULL,
         carrier_tracking_number ${d.text} NULL,
         tracking_url ${text(2000)} NULL,
         estimated_delivery ${d.code(10)} NULL,
         items ${d.json} NULL,
         status ${d.code(32)} NOT NULL,
         shipped_at ${d.time} NOT NULL,
         delivered_at ${d.time} NULL`,
        'order_id, id',
      ) + storedByKey,
      // Only rows that were changed by hand have checkpoints and no carrier.
      `INSERT INTO order_shipments
         (order_id, id, position, carrier, carrier_tracking_number, status, shipped_at, delivered_at)
       SELECT o.id, o.id, 0, COALESCE(o.carrier, 'Unknown'), o.carrier_tracking_number,
         CASE WHEN o.delivered_at IS NULL THEN 'in_transit' ELSE 'delivered' END,
         COALESCE(o.shipped_at, o.created_at), o.delivered_at
       FROM orders o
       WHERE o.carrier IS NOT NULL
         OR EXISTS (SELECT 1 FROM order_checkpoints c WHERE c.order_id = o.id)
       ORDER BY o.id`,
      `CREATE INDEX order_shipments_by_number ON order_shipments (carrier_tracking_number, order_id)
       WHERE carrier_tracking_number IS NOT NULL`,

      d.table(
        'shipment_checkpoints',
        `${ofAnOrder},
         shipment_id ${d.uuid} NOT NULL,
         position ${d.int} NOT NULL,
         id ${d.uuid} NOT NULL,
         description ${text(1000)} NOT NULL,
         location ${d.text} NULL,
         occurred_at ${d.time} NOT NULL,
         local_time ${d.code(40)} NULL,
         status ${d.code(32)} NULL`,
        'order_id, shipment_id, position',
      ) + storedByKey,
      // The join leaves out what remains of an order that was deleted by hand.
      `INSERT INTO shipment_checkpoints
         (order_id, shipment_id, position, id, description, location, occurred_at)
       SELECT c.order_id, c.order_id,
         ROW_NUMBER() OVER (PARTITION BY c.order_id ORDER BY c.occurred_at, c.added_at_version) - 1,
         c.id, c.description, c.location, c.occurred_at
       FROM order_checkpoints c JOIN order_shipments s ON s.order_id = c.order_id`,

      'DROP TABLE order_checkpoints',
      'ALTER TABLE orders DROP COLUMN carrier',
      'ALTER TABLE orders DROP COLUMN carrier_tracking_number',
      ...newColumns.map((column) => `ALTER TABLE orders ADD ${column}`),
      listedBy('orders_by_reference', 'reference'),
      listedBy('orders_by_email', 'email_key'),
      ...(d.engine === 'mssql' ? [widenProductNames] : []),
    ];
  }
}
