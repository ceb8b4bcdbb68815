import { type Ddl, SqlMigration } from 'ordertrail/persistence';

export class CreateKeptForms1799300000000 extends SqlMigration {
  statements(d: Ddl): string[] {
    return [
      d.table(
        'kept_forms',
        `owner ${d.code(64)} NOT NULL,
         id ${d.code(32)} NOT NULL,
         expires_at ${d.time} NOT NULL,
         sealed ${d.longText} NOT NULL`,
        'owner, id',
      ),
    ];
  }
}
