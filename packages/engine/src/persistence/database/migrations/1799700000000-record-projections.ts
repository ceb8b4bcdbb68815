import { type Ddl, SqlMigration } from './ddl';

export class RecordProjections1799700000000 extends SqlMigration {
  statements(d: Ddl): string[] {
    const columns = `name ${d.code(128)} NOT NULL,
       aggregate ${d.code(40)} NOT NULL,
       layout ${d.code(64)} NULL,
       code ${d.code(64)} NOT NULL,
       is_filled ${d.boolean} NOT NULL,
       filled_to ${d.uuid} NULL,
       has_duplicates ${d.boolean} NOT NULL`;
    return [d.table('ordertrail_projections', columns, 'name')];
  }
}
