// What the change feed costs, and how quickly webhooks deliver.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { measure, ORDER, ratioOf, send } from './lib/load.mjs';
import { PRODUCT, runCommand, startServer } from './lib/processes.mjs';
import { printFailures, printMachine, printTable, whole } from './lib/report.mjs';
import { seed } from './lib/seed.mjs';
import { emptyDatabase } from './lib/stores.mjs';

const { values: options } = parseArgs({
  options: {
    engine: { type: 'string', default: 'sqlite' },
    modes: { type: 'string', default: 'state,dual,events' },
    rounds: { type: 'string', default: '5' },
    backlog: { type: 'string', default: '60000' },
  },
});
const WITHOUT_FEED = ['--require', join(import.meta.dirname, 'lib/without-feed.cjs')];
const everyResult = [];
const verdict = (isMet) => (isMet ? 'met' : 'missed');

/** The same build, with and without its entries, in turns. */
async function cost(PERSISTENCE) {
  const servers = [];
  for (const flags of [WITHOUT_FEED, []]) {
    const DATABASE_URL = await emptyDatabase(options.engine);
    servers.push(await startServer([...flags, PRODUCT], { DATABASE_URL, PERSISTENCE }));
  }
  const loads = servers.map(({ url }) => ({
    url,
    method: 'POST',
    paths: ['/orders'],
    body: ORDER,
  }));
  // Left alone, a service numbers once a second, and so does part of that after its round.
  const asking = setInterval(() => {
    for (const { url } of servers) send(`${url}/changes?cursor=now`, 'GET');
  }, 100);
  const [without, withFeed] = await measure(loads, { rounds: Number(options.rounds), seconds: 2 });
  clearInterval(asking);
  await sleep(200);
  everyResult.push(without, withFeed);
  const pages = await Promise.all(servers.map(({ url }) => send(`${url}/changes?limit=1`, 'GET')));
  if (pages.map(({ data }) => data.length).join() !== '0,1') throw new Error('Not a comparison.');
  await Promise.all(servers.map((server) => server.stop()));
  const percent = (1 - ratioOf(withFeed, without)) * 100;
  const loss = `${percent.toFixed(1)}% (15%: ${verdict(percent <= 15)})`;
  return [PERSISTENCE, whole(without.rate), whole(withFeed.rate), loss];
}

let onDelivery;
const receiver = createServer(async (request, response) => {
  onDelivery((await json(request)).data);
  response.writeHead(204).end();
});
await once(receiver.listen(0, '127.0.0.1'), 'listening');
const WEBHOOK = {
  WEBHOOK_BENCH_URL: `http://127.0.0.1:${receiver.address().port}`,
  WEBHOOK_BENCH_SECRET: `whsec_${randomBytes(32).toString('base64')}`,
};

/** From before the request until the receiver has the change. */
async function latency() {
  const DATABASE_URL = await emptyDatabase(options.engine);
  const server = await startServer([PRODUCT], { DATABASE_URL, ...WEBHOOK });
  const times = [];
  while (times.length < Number(options.rounds) * 20) {
    // Or each change would come at the same moment of the service's poll.
    await sleep(Math.random() * 100);
    const startedAt = performance.now();
    const arrival = new Promise((resolve) => (onDelivery = () => resolve(performance.now())));
    await send(`${server.url}/orders`, 'POST', ORDER);
    times.push((await arrival) - startedAt);
  }
  await server.stop();
  const median = times.sort((a, b) => a - b)[times.length / 2];
  return [`${whole(median)} ms (250: ${verdict(median <= 250)})`, `${whole(times.at(-1))} ms`];
}

/** Memory is flat if its peak at the end is near its peak after the first third. */
async function drain(count) {
  const env = { DATABASE_URL: await emptyDatabase(options.engine) };
  await seed(env, count);
  await runCommand([PRODUCT, 'webhooks', 'resend', 'bench', '--since', '2000-01-01'], {
    ...env,
    ...WEBHOOK,
  });
  const seen = new Set();
  const peaks = [];
  let startedAt;
  const drained = new Promise((resolve) => {
    onDelivery = ({ id }) => {
      startedAt ??= performance.now();
      if (seen.add(id).size === count) resolve(performance.now());
    };
  });
  const server = await startServer([PRODUCT], { ...env, ...WEBHOOK });
  for (const third of [1, 2, 3]) {
    while (seen.size < (count * third) / 3) await sleep(20);
    peaks.push(whole(server.peakMb()));
  }
  const rate = (count / ((await drained) - startedAt)) * 1000;
  await server.stop();
  return [whole(count), `${whole(rate)} (1,000: ${verdict(rate >= 1000)})`, peaks.join(', ')];
}

printMachine();
const costs = [];
for (const mode of options.modes.split(',')) costs.push(await cost(mode));
printTable(
  `Creates a second on ${options.engine}`,
  ['Mode', 'Without the feed', 'With it', 'Cost'],
  costs,
);
printTable('From a request to its delivery', ['Median', 'Slowest'], [await latency()]);
printTable(
  'Draining a backlog',
  ['Changes', 'Deliveries a second', 'Peak MB after each third'],
  [await drain(Number(options.backlog))],
);
printFailures(everyResult);
process.exit();
