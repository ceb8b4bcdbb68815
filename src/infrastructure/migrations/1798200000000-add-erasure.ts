import { type Ddl, SqlMigration } from 'ordertrail/persistence';

/** Takes the place of the engine's migration of this name: the two were released as one. */
export class AddErasure1798200000000 extends SqlMigration {
  statements(d: Ddl): string[] {
    return [
      `ALTER TABLE orders ADD erased_at ${d.time} NULL`,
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
