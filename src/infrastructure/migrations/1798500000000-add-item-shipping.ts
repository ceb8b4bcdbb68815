import { type Ddl, SqlMigration } from 'ordertrail/persistence';

export class AddItemShipping1798500000000 extends SqlMigration {
  statements(d: Ddl): string[] {
    return [`ALTER TABLE order_items ADD requires_shipping ${d.boolean} NULL`];
  }
}
