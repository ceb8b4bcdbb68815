import { type Ddl, SqlMigration } from 'ordertrail/persistence';

export class MarkChosenNumbers1799500000000 extends SqlMigration {
  statements(d: Ddl): string[] {
    return [`ALTER TABLE orders ADD is_number_chosen ${d.boolean} NULL`];
  }
}
