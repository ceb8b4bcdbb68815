// The same stock item on Emmett. An inline projection gives it the index and the unique value. That is
// in raw SQL, because this version's collections of documents ignore a query's limit.
import { rawSql, sql } from '@event-driven-io/dumbo';
import { CommandHandler, projections, STREAM_DOES_NOT_EXIST } from '@event-driven-io/emmett';
import {
  getPostgreSQLEventStore,
  postgreSQLRawSQLProjection,
} from '@event-driven-io/emmett-postgresql';
import pg from 'pg';

const initialState = () => ({ sku: '', warehouse: '', reserved: 0 });
const evolve = (item, { type, data }) =>
  type === 'Added' ? { ...item, ...data } : { ...item, reserved: item.reserved + 1 };
const handle = CommandHandler({
  evolve,
  initialState,
  retry: { onVersionConflict: { retries: 20, minTimeout: 5, factor: 1.5 } },
});

const table = postgreSQLRawSQLProjection({
  name: 'stock',
  canHandle: ['Added', 'Reserved'],
  init: () =>
    rawSql(`CREATE TABLE IF NOT EXISTS stock (id text PRIMARY KEY, sku text UNIQUE, warehouse text, reserved int);
            CREATE INDEX IF NOT EXISTS stock_by_warehouse ON stock (warehouse, id)`),
  evolve: ({ type, data, metadata: { streamName } }) =>
    type === 'Added'
      ? sql('INSERT INTO stock VALUES (%L, %L, %L, 0)', streamName, data.sku, data.warehouse)
      : sql('UPDATE stock SET reserved = reserved + 1 WHERE id = %L', streamName),
});

export async function open(url, _mode, subscriber) {
  const store = getPostgreSQLEventStore(url, {
    projections: projections.inline([table]),
  });
  await store.schema.migrate();
  const pool = new pg.Pool({ connectionString: url });
  const consumer = subscriber && store.consumer();
  if (consumer) {
    // Its first start begins at the end, as a subscriber of the engine does. A later one resumes.
    const { rowCount } = await pool.query(
      "SELECT FROM emt_processors WHERE processor_id = 'listener'",
    );
    const eachMessage = ({ data }) => void subscriber(data.sentAt);
    consumer.reactor({
      processorId: 'listener',
      canHandle: ['Reserved'],
      startFrom: rowCount ? 'CURRENT' : await endOf(pool),
      eachMessage,
    });
    void consumer.start();
  }
  const load = (id) => store.aggregateStream(id, { evolve, initialState });
  const page = 'SELECT * FROM stock WHERE warehouse = $1 ORDER BY id LIMIT $2';
  const rows = async (warehouse, limit) => (await pool.query(page, [warehouse, limit])).rows;
  return {
    async create(data) {
      const id = `stock-${crypto.randomUUID()}`;
      await store.appendToStream(id, [{ type: 'Added', data }], {
        expectedStreamVersion: STREAM_DOES_NOT_EXIST,
      });
      return id;
    },
    load,
    reserve: (id, sentAt) => handle(store, id, () => ({ type: 'Reserved', data: { sentAt } })),
    rows,
    find: async (...query) => Promise.all((await rows(...query)).map(({ id }) => load(id))),
    async close() {
      await consumer?.close();
      await Promise.all([store.close(), pool.end()]);
    },
  };
}

async function endOf(pool) {
  const { rows } = await pool.query('SELECT MAX(global_position) AS last FROM emt_messages');
  return { lastCheckpoint: BigInt(rows[0].last) };
}
