import { type Ddl, SqlMigration } from 'ordertrail/persistence';

/** The engine fills the search terms and the ledger, so it is told which of them has orders left. */
export class HandOverBackfill1799700000001 extends SqlMigration {
  statements(d: Ddl): string[] {
    const truth = d.engine === 'postgres' ? 'true' : '1';
    const record = (name: string, isWaiting: string): string =>
      `INSERT INTO ordertrail_projections (name, aggregate, code, is_filled, has_duplicates)
       SELECT '${name}', 'order', '1', CASE WHEN COUNT(*) = 0 THEN ${truth} ELSE ${d.false} END, ${d.false}
       FROM unindexed_orders WHERE ${isWaiting}`;
    return [
      record('order_terms', `has_terms = ${d.false}`),
      record('order_entries', '1 = 1'),
      'DROP TABLE unindexed_orders',
    ];
  }
}
