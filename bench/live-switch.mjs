// `ordertrail switch` under steady writes to two instances. bench/README.md has the method.
// node bench/live-switch.mjs [--engine postgres] [--orders 100000] [--modes dual,events,state]
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { ITEM } from './lib/load.mjs';
import { PRODUCT, runCommand, startServer } from './lib/processes.mjs';
import { against, printFailures, printMachine, printTable, whole } from './lib/report.mjs';
import { seed } from './lib/seed.mjs';
import { post } from './lib/steady-load.mjs';
import { emptyDatabase } from './lib/stores.mjs';

const { values: options } = parseArgs({
  options: {
    engine: { type: 'string', default: 'sqlite' },
    orders: { type: 'string', default: '100000' },
    modes: { type: 'string', default: 'dual,events,state' },
  },
});
const CLIENTS = 8;
const USUAL_MS = 3000;
/** The handover is the last thing that the command does. */
const HANDOVER_MS = 3000;

const env = { DATABASE_URL: await emptyDatabase(options.engine), PERSISTENCE: 'auto' };
console.error(`Filling ${whole(Number(options.orders))} orders`);
const sample = await seed({ ...env, PERSISTENCE: 'state' }, Number(options.orders));
const pending = sample.filter(({ status }) => status === 'pending');
const servers = [await startServer([PRODUCT], env), await startServer([PRODUCT], env)];

// It changes orders and creates none, so that their number stays what it is said to be.
function addItem(url) {
  const { id } = pending[Math.floor(Math.random() * pending.length)];
  return post(`${url}/orders/${id}/items`, ITEM);
}

async function writingDuring(work) {
  const result = { writes: 0, failures: 0 };
  const began = performance.now();
  const timed = [];
  let isOver = false;
  const clients = Array.from({ length: CLIENTS }, async (_, n) => {
    while (!isOver) {
      const sentAt = performance.now();
      result[(await addItem(servers[n % 2].url)) ? 'writes' : 'failures']++;
      timed.push({ endedAt: performance.now(), ms: performance.now() - sentAt });
    }
  });
  await work.finally(() => (isOver = true));
  await Promise.all(clients);
  const seconds = (performance.now() - began) / 1000;
  const longestSince = (time) =>
    timed.reduce((most, { endedAt, ms }) => (endedAt > time ? Math.max(most, ms) : most), 0);
  const longestMs = [began, performance.now() - HANDOVER_MS].map(longestSince);
  return { ...result, seconds, longestMs, rate: result.writes / seconds };
}

await writingDuring(sleep(USUAL_MS));
const [rows, results] = [[], []];
let [from, before] = ['state', await writingDuring(sleep(USUAL_MS))];
for (const to of options.modes.split(',')) {
  const during = await writingDuring(runCommand([PRODUCT, 'switch', to], env));
  const after = await writingDuring(sleep(USUAL_MS));
  const usual = (before.rate + after.rate) / 2;
  const share = against(during.rate / usual, 0.5, during.rate >= usual / 2);
  rows.push([
    `${from} → ${to}`,
    during.seconds.toFixed(1),
    whole(usual),
    share,
    ...during.longestMs.map(whole),
  ]);
  results.push(before, during, after);
  [from, before] = [to, after];
}

printMachine();
printTable(
  `Switching ${whole(Number(options.orders))} orders on ${options.engine} while serving`,
  [
    '',
    'Seconds',
    'Usual writes a second',
    'During the switch',
    'Longest write, ms',
    'At the handover',
  ],
  rows,
);
printFailures([...new Set(results)]);
await Promise.all(servers.map((server) => server.stop()));
