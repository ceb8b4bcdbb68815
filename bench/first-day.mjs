// A new PostgreSQL database, analysed while nearly empty and never again, under its first load.
// node bench/first-day.mjs [--orders 250000]. bench/README.md has the method.
import { parseArgs } from 'node:util';
import { ITEM, ORDER, runWrk, send } from './lib/load.mjs';
import { PRODUCT, startServer } from './lib/processes.mjs';
import { printFailures, printMachine, printTable, whole } from './lib/report.mjs';
import { emptyDatabase, onPostgres } from './lib/stores.mjs';

const { values: options } = parseArgs({
  options: { orders: { type: 'string', default: '250000' } },
});
const MARKS = [0.02, 0.2, 1].map((share) => share * Number(options.orders));

const url = await emptyDatabase('postgres');
await onPostgres(url, 'ALTER SYSTEM SET autovacuum = off');
await onPostgres(url, 'SELECT pg_reload_conf()');
const server = await startServer([PRODUCT], { DATABASE_URL: url, PERSISTENCE: 'dual' });
const create = () => send(`${server.url}/orders`, 'POST', ORDER);
for (let n = 0; n < 3; n++) await create();
await onPostgres(url, 'ANALYZE');

const CREATE = { method: 'POST', paths: ['/orders'], body: ORDER };
const workOn = (paths) => ({
  Create: CREATE,
  Read: { paths },
  History: { paths: paths.map((path) => `${path}/events`) },
  List: { paths: ['/orders'] },
  'Add item': { method: 'POST', paths: paths.map((path) => `${path}/items`), body: ITEM },
});

const [rows, results] = [[], []];
const run = async (load) => {
  results.push(await runWrk({ url: server.url, ...load }, 2));
  return results.at(-1);
};
const count = async () => Number((await onPostgres(url, 'SELECT count(*) FROM orders'))[0].count);
for (const mark of MARKS) {
  while ((await count()) < mark) await run(CREATE);
  const row = [whole(await count())];
  const ids = await onPostgres(url, 'SELECT id FROM orders ORDER BY random() LIMIT 2000');
  for (const load of Object.values(workOn(ids.map(({ id }) => `/orders/${id}`)))) {
    const { rate, p99 } = await run(load);
    row.push(`${whole(rate)} (${whole(p99)})`);
  }
  rows.push(row);
}

printMachine();
printTable('Requests a second (p99 in ms)', ['Orders', ...Object.keys(workOn([]))], rows);
printFailures(results);
await server.stop();
