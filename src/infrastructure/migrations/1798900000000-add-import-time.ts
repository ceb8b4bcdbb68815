import { type Ddl, SqlMigration } from 'ordertrail/persistence';

export class AddImportTime1798900000000 extends SqlMigration {
  statements(d: Ddl): string[] {
    return [`ALTER TABLE orders ADD imported_at ${d.time} NULL`];
  }
}
