import { type Ddl, SqlMigration } from 'ordertrail/persistence';

export class CreateWebhooks1798000000001 extends SqlMigration {
  statements(d: Ddl): string[] {
    return [
      d.table(
        'webhooks',
        `name ${d.code(64)} NOT NULL,
         revision ${d.uuid} NOT NULL,
         holder ${d.uuid} NULL,
         position ${d.bigint} NOT NULL,
         mark ${d.uuid} NOT NULL,
         missed ${d.bigint} NOT NULL`,
        'name',
      ),
      d.table(
        'webhook_deliveries',
        `webhook ${d.code(64)} NOT NULL,
         order_id ${d.uuid} NOT NULL,
         position ${d.bigint} NOT NULL,
         entry ${d.json} NOT NULL,
         queued_at ${d.time} NOT NULL,
         due_at ${d.time} NULL,
         attempts ${d.int} NOT NULL,
         last_error ${d.code(100)} NULL,
         given_up_at ${d.time} NULL`,
        'webhook, order_id, position',
      ),
      'CREATE INDEX webhook_deliveries_by_turn ON webhook_deliveries (webhook, due_at, position)',
    ];
  }
}
