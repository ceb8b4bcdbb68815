import { type Ddl, SqlMigration } from 'ordertrail/persistence';

export class AddFormerAddresses1798700000000 extends SqlMigration {
  statements(d: Ddl): string[] {
    return [`ALTER TABLE orders ADD former_addresses ${d.json} NULL`];
  }
}
