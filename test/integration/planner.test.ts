import { MUG } from '../support/client';
import { serving } from '../support/in-process';
import { SERVERS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const GROWTH = 20_000;

/** Copies a table's first row, with other keys. */
const grow = (table, keys) => `
  INSERT INTO ${table} OVERRIDING SYSTEM VALUE
  SELECT r.* FROM (SELECT x FROM ${table} x LIMIT 1) t, generate_series(1, ${GROWTH}) n,
    json_populate_record(t.x, json_build_object(${keys})) r;`;

async function work(api) {
  for (let n = 0; n < 8; n++) {
    const { id, items } = await api.must('POST', '/orders', { customerId: 'c', items: [MUG, MUG] });
    await api.must('DELETE', `/orders/${id}/items/${items[0].id}`);
    await api.post(`/orders/${id}/items`, MUG, { 'idempotency-key': id });
    await api.must('GET', `/orders/${id}/events`);
    await api.must('GET', '/orders?customerId=c&limit=2');
  }
}

(SERVERS.postgres ? describe : describe.skip)("PostgreSQL's planner", () => {
  test.each(['dual', 'events'])(
    '%s: tables that were analysed while nearly empty are still searched when they have grown',
    async (mode) => {
      const { env, database } = await fresh('postgres');
      const id = `md5(n::text)::uuid`;
      await serving({ ...env, PERSISTENCE: mode, DATABASE_POOL_SIZE: '1' }, async (api) => {
        const first = await api.must('POST', '/orders', { items: Array(12).fill(MUG) });
        await api.post(`/orders/${first.id}/items`, MUG, { 'idempotency-key': 'first' });
        const tables = ['orders', 'order_items', 'events', 'idempotency_keys'];
        await database.sql(
          `${tables.map((t) => `ALTER TABLE ${t} SET (autovacuum_enabled = off);`).join('')} ANALYZE`,
        );
        await work(api);
        await database.sql(
          // Without the checks of foreign keys, which would count as reads.
          'SET LOCAL session_replication_role = replica;' +
            grow('orders', `'id', ${id}, 'tracking_number', 'T' || n, 'created_at', '2020-01-01'`) +
            grow('order_items', `'order_id', ${id}`) +
            grow('events', `'seq', -n, 'stream', 'other-' || n`) +
            grow('idempotency_keys', `'key_digest', 'k' || n, 'aggregate_id', 'a' || n`),
        );
        await work(api);
      });

      // A session reports what it has read as it ends. Behind a pooler, this statement may run in
      // the session that the service used, so that one is told to report too.
      await database.sql(`SELECT pg_stat_force_next_flush();
        SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
        WHERE datname = current_database() AND pid <> pg_backend_pid()`);
      const read = `
        SELECT relname, seq_tup_read AS n FROM pg_stat_user_tables
        UNION ALL SELECT indexrelname, idx_tup_read FROM pg_stat_user_indexes`;
      const counts = await database.sql(read);
      expect(
        Number(counts.find(({ relname }) => relname === 'events_by_stream').n),
      ).toBeGreaterThan(50);
      expect(counts.filter(({ n }) => Number(n) > GROWTH / 2)).toEqual([]);
    },
  );
});
