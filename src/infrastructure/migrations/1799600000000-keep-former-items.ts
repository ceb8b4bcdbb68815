import { type Ddl, SqlMigration } from 'ordertrail/persistence';

export class KeepFormerItems1799600000000 extends SqlMigration {
  statements(d: Ddl): string[] {
    return [`ALTER TABLE orders ADD former_items ${d.json} NULL`];
  }
}
