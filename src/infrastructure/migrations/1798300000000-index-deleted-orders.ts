import { type Ddl, SqlMigration } from 'ordertrail/persistence';

export class IndexDeletedOrders1798300000000 extends SqlMigration {
  statements(d: Ddl): string[] {
    return [
      `CREATE INDEX orders_deleted_by_time ON orders (created_at, tracking_number)
       WHERE is_deleted <> ${d.false}`,
    ];
  }
}
