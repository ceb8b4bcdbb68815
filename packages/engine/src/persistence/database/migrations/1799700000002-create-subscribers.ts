import { type Ddl, SqlMigration } from './ddl';

export class CreateSubscribers1799700000002 extends SqlMigration {
  statements(d: Ddl): string[] {
    return [
      d.table(
        'ordertrail_subscribers',
        `name ${d.code(64)} NOT NULL,
         revision ${d.uuid} NOT NULL,
         holder ${d.uuid} NULL,
         aggregate ${d.code(40)} NOT NULL,
         types ${d.json} NULL`,
        'name',
      ),
      d.table(
        'ordertrail_deliveries',
        `position ${d.serialKey},
         consumer ${d.code(64)} NOT NULL,
         aggregate ${d.code(40)} NOT NULL,
         aggregate_id ${d.uuid} NOT NULL,
         change_id ${d.uuid} NOT NULL,
         version ${d.int} NOT NULL,
         events ${d.json} NOT NULL,
         queued_at ${d.time} NOT NULL,
         due_at ${d.time} NULL,
         attempts ${d.int} NOT NULL,
         last_error ${d.code(100)} NULL,
         given_up_at ${d.time} NULL`,
      ),
      'CREATE INDEX ordertrail_deliveries_by_aggregate ON ordertrail_deliveries (aggregate_id, consumer, position)',
      'CREATE INDEX ordertrail_deliveries_by_turn ON ordertrail_deliveries (consumer, due_at, position)',
    ];
  }
}
