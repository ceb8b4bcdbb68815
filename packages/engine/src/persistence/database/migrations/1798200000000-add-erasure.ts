import { type Ddl, SqlMigration } from './ddl';

export class AddErasure1798200000000 extends SqlMigration {
  statements(d: Ddl): string[] {
    return [
      d.table(
        'unfinished_erasures',
        `id ${d.uuid} NOT NULL, place ${d.code(64)} NOT NULL, stream ${d.code(100)} NOT NULL`,
        'id',
      ),
      'CREATE INDEX unfinished_erasures_by_place ON unfinished_erasures (place, id)',
      'CREATE INDEX unfinished_erasures_by_stream ON unfinished_erasures (stream)',
    ];
  }
}
