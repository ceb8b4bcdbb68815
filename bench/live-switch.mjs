// `ordertrail switch` and other bulk work, under steady writes to two instances. bench/README.md has the method.
// node bench/live-switch.mjs [--engine postgres] [--orders 100000] [--steps dual,verify]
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
    steps: { type: 'string', default: 'dual,events,verify,rebuild,export,state' },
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
for (const step of options.steps.split(',')) {
  const to = ['state', 'dual', 'events'].includes(step) && step;
  const command = [PRODUCT, ...(to ? ['switch', to] : [step])];
  const during = await writingDuring(runCommand(command, env));
  const after = await writingDuring(sleep(USUAL_MS));
  const usual = (before.rate + after.rate) / 2;
  const share = against(during.rate / usual, 0.5, during.rate >= usual / 2);
  rows.push([
    to ? `${from} → ${to}` : step,
    during.seconds.toFixed(1),
    whole(usual),
    share,
    whole(during.longestMs[0]),
    to ? whole(during.longestMs[1]) : '',
  ]);
  results.push(before, during, after);
  [from, before] = [to || from, after];
}

printMachine();
printTable(
  `${whole(Number(options.orders))} orders on ${options.engine} while serving`,
  ['', 'Seconds', 'Usual writes a second', 'Meanwhile', 'Longest write, ms', 'At the handover'],
  rows,
);
printFailures([...new Set(results)]);
await Promise.all(servers.map((server) => server.stop()));
