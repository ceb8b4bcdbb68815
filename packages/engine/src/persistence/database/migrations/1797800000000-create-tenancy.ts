import { type Ddl, SqlMigration } from './ddl';

export class CreateTenancy1797800000000 extends SqlMigration {
  statements(d: Ddl): string[] {
    return [
      d.table(
        'event_store_tenancy',
        `id ${d.int} NOT NULL, revision ${d.int} NOT NULL, record ${d.json} NOT NULL`,
        'id',
      ),
    ];
  }
}
