// How cost grows with the number of orders and of events. bench/README.md has the method.
import { parseArgs } from 'node:util';
import { listCursor } from '../dist/api/orders/cursors.js';
import { measure, ORDER, ratioOf, send } from './lib/load.mjs';
import { PRODUCT, startServer } from './lib/processes.mjs';
import { against, printFailures, printMachine, printTable, whole } from './lib/report.mjs';
import { seed } from './lib/seed.mjs';
import { emptyDatabase, onPostgres } from './lib/stores.mjs';

const { values: options } = parseArgs({
  options: {
    engine: { type: 'string', default: 'sqlite' },
    orders: { type: 'string', default: '1000000' },
    part: { type: 'string', default: '' },
  },
});
const LARGE = Number(options.orders);
const SMALL = 10_000;
const ROUNDS = { rounds: 5, seconds: 1 };
const everyResult = [];

const serve = (DATABASE_URL, PERSISTENCE) => startServer([PRODUCT], { DATABASE_URL, PERSISTENCE });

async function filled(mode, count) {
  console.error(`Filling ${whole(count)} orders under ${mode}`);
  const url = await emptyDatabase(options.engine);
  const sample = await seed({ DATABASE_URL: url, PERSISTENCE: mode }, count);
  // Autovacuum would otherwise do this in the middle of a measurement.
  if (options.engine === 'postgres') await onPostgres(url, 'VACUUM ANALYZE');
  return { url, sample };
}

async function costRatio(loads, target) {
  const [less, more] = await measure(loads, ROUNDS);
  everyResult.push(less, more);
  const ratio = ratioOf(less, more);
  return `${whole(less.rate)} → ${whole(more.rate)}: ${against(ratio, target, ratio <= target)}`;
}

// Pages start anywhere but at the very end, where they would be short.
const deepPages = (sample, filter) =>
  sample
    .slice(sample.length * 0.3)
    .map((order) => `/orders?${filter(order)}&cursor=${listCursor(order)}`);
const WORK = {
  Read: (sample) => ({ paths: sample.map(({ id }) => `/orders/${id}`) }),
  'Page by status': (sample) => ({ paths: deepPages(sample, () => 'status=confirmed') }),
  'Page by customer': (sample) => ({
    paths: deepPages(sample, (order) => `customerId=${order.customerId}`),
  }),
  'Create, one client': () => ({ ...WORK.Create(), connections: 1 }),
  Create: () => ({ method: 'POST', paths: ['/orders'], body: ORDER }),
};

async function growth() {
  const rows = [];
  let large;
  for (const mode of ['state', 'dual', 'events']) {
    // `dual` and `events` store the same, so one large database serves both.
    if (mode !== 'events') large = await filled(mode, LARGE);
    else await (await serve(large.url, mode)).stop();
    const databases = [await filled(mode, SMALL), large];
    const servers = [await serve(databases[0].url, mode), await serve(large.url, mode)];
    const row = [mode];
    for (const work of Object.values(WORK)) {
      const loads = servers.map(({ url }, n) => ({ url, ...work(databases[n].sample) }));
      row.push(await costRatio(loads, 1.5));
    }
    rows.push([...row, whole(servers[1].peakMb()), servers[1].seconds.toFixed(1)]);
    await Promise.all(servers.map((server) => server.stop()));
  }
  const title = `Requests a second with ${whole(SMALL)} → ${whole(LARGE)} orders: cost ratio (limit)`;
  printTable(title, ['', ...Object.keys(WORK), 'Peak MB', 'Ready in s'], rows);
}

async function streams() {
  const server = await serve(await emptyDatabase(options.engine), 'events');
  const loads = [];
  for (const events of [10, 5000]) {
    const { id, items, version } = await send(`${server.url}/orders`, 'POST', ORDER);
    for (let quantity = version + 1; quantity < events; quantity++) {
      await send(`${server.url}/orders/${id}/items/${items[0].id}`, 'PATCH', { quantity });
    }
    loads.push({ url: server.url, paths: [`/orders/${id}`] });
  }
  printTable(
    'Reads a second of an order of 10 → 5,000 events',
    ['', 'Read'],
    [['events', await costRatio(loads, 3)]],
  );
  await server.stop();
}

printMachine();
for (const part of [growth, streams]) if (part.name.includes(options.part)) await part();
printFailures(everyResult);
