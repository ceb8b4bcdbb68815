import { type Ddl, SqlMigration } from './ddl';

export class CreateCoordination1797700000002 extends SqlMigration {
  statements(d: Ddl): string[] {
    const eventsInTransit = `events ${d.json} NOT NULL,
         event_count ${d.int} NOT NULL,
         created_at ${d.time} NOT NULL`;
    return [
      d.table(
        'outbox',
        `stream ${d.code(100)} NOT NULL,
         version ${d.int} NOT NULL,
         ${eventsInTransit},
         is_blocked ${d.boolean} NOT NULL`,
        'stream, version',
      ),
      d.table(
        'append_intents',
        `id ${d.uuid} NOT NULL,
         stream ${d.code(100)} NOT NULL,
         expected_revision ${d.int} NOT NULL,
         ${eventsInTransit}`,
        'id',
      ),
      d.table(
        'idempotency_keys',
        `key_digest ${d.code(64)} NOT NULL,
         fingerprint ${d.code(64)} NOT NULL,
         aggregate_id ${d.code(64)} NOT NULL,
         first_event_id ${d.uuid} NOT NULL,
         created_at ${d.time} NOT NULL`,
        'key_digest',
      ),
      'CREATE INDEX idempotency_keys_by_time ON idempotency_keys (created_at)',
      d.table(
        'feed_positions',
        `feed ${d.code(100)} NOT NULL, reached ${d.code(200)} NOT NULL`,
        'feed',
      ),
      d.table(
        'instances',
        `id ${d.uuid} NOT NULL, description ${d.longText} NOT NULL, seen_at ${d.time} NOT NULL`,
        'id',
      ),
      d.table('leases', `name ${d.code(64)} NOT NULL, holder ${d.code(64)} NOT NULL`, 'name'),
      d.table(
        'setup',
        `id ${d.int} NOT NULL, revision ${d.int} NOT NULL, record ${d.json} NOT NULL`,
        'id',
      ),
      `INSERT INTO setup (id, revision, record) VALUES (1, 0, '{}')`,
      `INSERT INTO leases (name, holder) VALUES ('background', 'nobody')`,
    ];
  }
}
