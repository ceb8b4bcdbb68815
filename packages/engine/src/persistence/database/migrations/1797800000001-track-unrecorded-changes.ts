import { type Ddl, SqlMigration } from './ddl';

export class TrackUnrecordedChanges1797800000001 extends SqlMigration {
  statements(d: Ddl): string[] {
    return [
      d.table(
        'unrecorded_changes',
        `stream ${d.code(100)} NOT NULL, after_version ${d.int} NOT NULL`,
        'stream',
      ),
      'CREATE INDEX idempotency_keys_by_aggregate ON idempotency_keys (aggregate_id)',
    ];
  }
}
