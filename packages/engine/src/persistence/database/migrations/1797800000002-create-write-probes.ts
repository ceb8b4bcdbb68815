import { type Ddl, SqlMigration } from './ddl';

export class CreateWriteProbes1797800000002 extends SqlMigration {
  statements(d: Ddl): string[] {
    const columns = `id ${d.uuid} NOT NULL, ballast ${d.longText} NOT NULL`;
    return [d.table('ordertrail_write_probes', columns, 'id')];
  }
}
