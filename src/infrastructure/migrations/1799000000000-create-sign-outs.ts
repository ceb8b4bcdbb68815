import { type Ddl, SqlMigration } from 'ordertrail/persistence';

export class CreateSignOuts1799000000000 extends SqlMigration {
  statements(d: Ddl): string[] {
    return [
      d.table(
        'sign_outs',
        `caller_digest ${d.code(64)} NOT NULL,
         session_id ${d.code(32)} NOT NULL,
         expires_at ${d.time} NOT NULL`,
        'caller_digest, session_id',
      ),
    ];
  }
}
