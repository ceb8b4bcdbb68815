import { type Ddl, SqlMigration } from './ddl';

const POSTGRES_ABORT = `
  CREATE FUNCTION ordertrail_abort(step integer) RETURNS boolean LANGUAGE plpgsql VOLATILE AS $$
  BEGIN
    RAISE EXCEPTION 'a row has changed' USING ERRCODE = 'OT409', DETAIL = step;
  END $$`;

export class CreateEventStore1797700000000 extends SqlMigration {
  statements(d: Ddl): string[] {
    return [
      ...(d.engine === 'postgres' ? [POSTGRES_ABORT] : []),
      d.table(
        'events',
        `seq ${d.serialKey},
         stream ${d.code(100)} NOT NULL,
         revision ${d.int} NOT NULL,
         id ${d.uuid} NOT NULL,
         type ${d.code(100)} NOT NULL,
         schema_version ${d.int} NOT NULL,
         version ${d.int} NOT NULL,
         occurred_at ${d.time} NOT NULL,
         data ${d.json} NOT NULL,
         metadata ${d.json} NOT NULL`,
      ),
      'CREATE UNIQUE INDEX events_by_stream ON events (stream, revision)',
      d.table(
        'snapshots',
        `stream ${d.code(100)} NOT NULL, revision ${d.int} NOT NULL, body ${d.longText} NOT NULL`,
        'stream',
      ),
      d.table('event_store_identity', `id ${d.int} NOT NULL, store_id ${d.uuid} NOT NULL`, 'id'),
    ];
  }
}
