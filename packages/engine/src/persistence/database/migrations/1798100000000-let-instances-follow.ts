import { type Ddl, SqlMigration } from './ddl';

export class LetInstancesFollow1798100000000 extends SqlMigration {
  statements(d: Ddl): string[] {
    return [`ALTER TABLE instances ADD follows_with ${d.longText} NULL`];
  }
}
