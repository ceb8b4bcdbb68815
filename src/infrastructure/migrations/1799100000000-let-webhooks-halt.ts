import { type Ddl, SqlMigration } from 'ordertrail/persistence';

export class LetWebhooksHalt1799100000000 extends SqlMigration {
  statements(d: Ddl): string[] {
    return ['stopped_at', 'resumed_at', 'paused_until'].map(
      (column) => `ALTER TABLE webhooks ADD ${column} ${d.time} NULL`,
    );
  }
}
