import { randomUUID } from 'node:crypto';
import { type Ddl, SqlMigration } from './ddl';

export class CreateChangeFeed1798000000000 extends SqlMigration {
  statements(d: Ddl): string[] {
    const mark = randomUUID();
    return [
      d.table(
        'pending_changes',
        `seq ${d.serialKey},
         id ${d.uuid} NOT NULL,
         entry ${d.json} NOT NULL,
         is_recovered ${d.boolean} NOT NULL`,
      ),
      d.table(
        'changes',
        `position ${d.bigint} NOT NULL PRIMARY KEY,
         mark ${d.uuid} NOT NULL,
         entry ${d.json} NOT NULL,
         occurred_at ${d.time} NOT NULL,
         added_at ${d.time} NOT NULL`,
      ),
      'CREATE INDEX changes_by_time ON changes (occurred_at)',
      d.table(
        'change_bounds',
        `id ${d.int} NOT NULL,
         head_position ${d.bigint} NOT NULL,
         head_mark ${d.uuid} NOT NULL,
         swept_position ${d.bigint} NOT NULL,
         swept_mark ${d.uuid} NOT NULL,
         complete_after ${d.time} NOT NULL`,
        'id',
      ),
      `INSERT INTO change_bounds
         (id, head_position, head_mark, swept_position, swept_mark, complete_after)
       VALUES (1, 0, '${mark}', 0, '${mark}', '${new Date().toISOString()}')`,
    ];
  }
}
