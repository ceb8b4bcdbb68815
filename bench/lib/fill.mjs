// Fills a database under `state` through the product's own mapping, but in large commits, and with
// the indexes made last. That is several times as quick as `seed`, and leaves the feed empty.
import { orderIdFor } from '../../dist/domain/order/tracking-number.js';
import { OrderRows } from '../../dist/infrastructure/orders/order-rows.js';
import { orderType } from '../../dist/infrastructure/orders/order-type.js';
import { Database } from '../../packages/engine/dist/persistence/index.js';
import { whole } from './report.mjs';
import { withApplication } from './seed.mjs';
import { emptyDatabase } from './stores.mjs';

const BATCH = 2000;
const INDEXES = {
  sqlite: `SELECT name, sql FROM sqlite_schema WHERE type = 'index' AND name LIKE 'order%'`,
  postgres: `SELECT indexname AS name, indexdef AS sql FROM pg_indexes
             WHERE indexname LIKE 'order%' AND indexname NOT LIKE '%pkey'`,
};

export const withDatabase = (env, work) =>
  withApplication(env, (app) => {
    const database = app.get(Database);
    return work(database, (sql) => database.dataSource.query(sql));
  });

/** Another order like this one. `changes` must hold its tracking number. */
export const copyOf = ({ state, ...memento }, changes) => ({
  ...memento,
  id: orderIdFor(changes.trackingNumber),
  state: { ...state, ...changes },
});

/** Gives the settings of a new database with so many orders. */
export async function fill(engine, count, nthMemento) {
  const startedAt = performance.now();
  const env = { DATABASE_URL: await emptyDatabase(engine), PERSISTENCE: 'state' };
  await withDatabase({ ...env, STORE_TIMEOUT_MS: '600000' }, async (database, sql) => {
    const indexes = await sql(INDEXES[engine]);
    for (const { name } of indexes) await sql(`DROP INDEX ${name}`);
    if (engine === 'sqlite') await sql('PRAGMA cache_size = -2000000');
    const rows = new OrderRows(database, orderType);
    let lastCommit;
    for (let from = 0; from < count; from += BATCH) {
      const writes = Array.from({ length: Math.min(BATCH, count - from) }, (_, n) =>
        rows.writes(undefined, nthMemento(from + n)),
      );
      await lastCommit;
      lastCommit = database.commitAlone(writes.flat());
      await new Promise(setImmediate);
    }
    await lastCommit;
    for (const index of indexes) await sql(index.sql);
    if (engine === 'postgres') await sql('VACUUM ANALYZE');
  });
  console.error(`${whole(count)} orders in ${whole((performance.now() - startedAt) / 1000)} s`);
  return env;
}
