// The product and its peers side by side. bench/README.md has the method and the options.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { startEventStore } from '../scripts/local-eventstore.mjs';
import { ITEM, LIFE, measure, ORDER, ratioOf, send } from './lib/load.mjs';
import { PRODUCT, startServer } from './lib/processes.mjs';
import { against, printFailures, printMachine, printTable, whole } from './lib/report.mjs';
import { postSteadily } from './lib/steady-load.mjs';
import { emptyDatabase } from './lib/stores.mjs';

const { values: options } = parseArgs({
  options: {
    only: { type: 'string', default: '' },
    work: { type: 'string', default: '' },
    rounds: { type: 'string', default: '5' },
    seconds: { type: 'string', default: '3' },
    profile: { type: 'string' },
  },
});

const SEEDED_ORDERS = 5000;
const peer = (name) => [join(import.meta.dirname, 'dist', name, 'main.js')];
const profiling = options.profile
  ? ['--cpu-prof', `--cpu-prof-dir=${join(process.cwd(), options.profile)}`]
  : [];
const product = (engine) =>
  ['state', 'dual', 'events'].map((mode) => ({
    name: `${mode}, ${engine}`,
    engine,
    mode,
    args: [...profiling, PRODUCT],
  }));

const CONTENDERS = [
  { name: 'Ceiling', args: peer('stock'), lacks: ['Life'] },
  { name: 'Stock, sqlite', engine: 'sqlite', args: peer('stock') },
  ...product('sqlite'),
  { name: 'Stock, postgres', engine: 'postgres', args: peer('stock') },
  { name: 'Emmett, postgres', engine: 'postgres', args: peer('emmett'), lacks: ['List', 'Life'] },
  ...product('postgres'),
  {
    name: 'Bare, eventstore',
    onEventStore: true,
    args: peer('eventstore'),
    lacks: ['List', 'Add item', 'Life'],
  },
  ...product('sqlite')
    .filter(({ mode }) => mode !== 'state')
    .map((contender) => ({
      ...contender,
      name: `${contender.mode}, eventstore`,
      onEventStore: true,
    })),
];

// Reads come first, while every contender still holds the same orders.
const WORK = {
  Read: (ids) => ({ paths: ids.map((id) => `/orders/${id}`) }),
  List: () => ({ paths: ['/orders'] }),
  Create: () => ({ method: 'POST', paths: ['/orders'], body: ORDER }),
  'Add item': (ids) => ({
    method: 'POST',
    paths: ids.map((id) => `/orders/${id}/items`),
    body: ITEM,
  }),
  'One client': () => ({ ...WORK.Create(), connections: 1 }),
  Life: () => ({
    method: 'LIFE',
    paths: LIFE.map(([path, body]) => `${path}\t${JSON.stringify(body)}`),
  }),
};

const TARGETS = [
  ['state, sqlite', 'Stock, sqlite', { Create: 3, Read: 2 }],
  ['dual, sqlite', 'Stock, sqlite', { Create: 2, Read: 1.5 }],
  ['events, sqlite', 'Stock, sqlite', { Create: 2, Read: 1.5 }],
  ['state, postgres', 'Stock, postgres', { Create: 3, Read: 3 }],
  ['dual, postgres', 'Emmett, postgres', { Create: 1.5, Read: 1.2 }],
  ['events, postgres', 'Emmett, postgres', { Create: 1.5, Read: 1.2 }],
  ['events, eventstore', 'Bare, eventstore', { Create: 0.6, Read: 0.8 }],
  ...product('sqlite').map(({ name }) => [name, 'Ceiling', { List: 0.4 }]),
  ...product('postgres').map(({ name }) => [name, 'Ceiling', { List: 0.25 }]),
  ...['sqlite', 'postgres']
    .flatMap(product)
    .map(({ name, engine }) => [name, `Stock, ${engine}`, { Life: 3 }]),
];

const backlogOf = async ({ url }) => (await send(`${url}/admin/persistence`, 'GET')).backlog.events;

async function cpuSecondsOf({ url }) {
  const metrics = await (await fetch(`${url}/metrics`)).text();
  return Number(/^process_cpu_seconds_total (.+)/m.exec(metrics)[1]);
}

/**
 * The relay and the projector go on after the load, and would slow down whoever is measured next.
 */
async function awaitBackground(server) {
  while ((await backlogOf(server)) > 0) await sleep(100);
  // The projector's first round is cut short, as the process has just been busy.
  await sleep(1200);
  for (let before = await cpuSecondsOf(server); ;) {
    await sleep(1200);
    const now = await cpuSecondsOf(server);
    if (now - before < 0.15) return;
    before = now;
  }
}

async function checkLife(name, { url }) {
  let order;
  for (const [path, body] of LIFE)
    order = await send(url + path.replace('%s', order?.id), 'POST', body);
  if (order.status !== 'shipped' || order.checkpoints.length !== 5)
    throw new Error(`${name} has not kept an order's life.`);
}

async function prepare(contender) {
  const { name, engine, mode, args, onEventStore } = contender;
  console.error(`Filling ${name}`);
  const server = await startServer(args, {
    DATABASE_URL: engine && (await emptyDatabase(engine)),
    EVENT_STORE_URL: onEventStore && (await startEventStore()).url,
    PERSISTENCE: mode,
  });
  const settle = onEventStore && mode ? () => awaitBackground(server) : undefined;
  const ids = [];
  while (ids.length < SEEDED_ORDERS) {
    const created = Array.from({ length: 25 }, () => send(`${server.url}/orders`, 'POST', ORDER));
    ids.push(...(await Promise.all(created)).map(({ id }) => id));
  }
  const { items } = await send(`${server.url}/orders/${ids[0]}`, 'GET');
  if (items.length !== ORDER.items.length) throw new Error(`${name} has not kept the items.`);
  if (works.includes('Life') && !contender.lacks?.includes('Life')) await checkLife(name, server);
  await settle?.();
  return { ...contender, server, ids, settle, results: {} };
}

const matching = (pattern) => (name) => new RegExp(pattern, 'i').test(name);
const works = Object.keys(WORK).filter(matching(options.work));
const running = [];
const skipped = [];
for (const contender of CONTENDERS.filter(({ name }) => matching(options.only)(name))) {
  if (contender.onEventStore && !process.env.TEST_EVENTSTORE_BIN) skipped.push(contender.name);
  else running.push(await prepare(contender));
}

for (const work of works) {
  console.error(`Measuring: ${work}`);
  const able = running.filter(({ lacks }) => !lacks?.includes(work));
  const loads = able.map(({ server, ids, settle }) => ({
    url: server.url,
    settle: WORK[work](ids).method && settle,
    ...WORK[work](ids),
  }));
  const results = await measure(loads, { ...options, warmUp: 3 });
  able.forEach((contender, index) => (contender.results[work] = results[index]));
}

printMachine();
printTable(
  'Requests a second (p99 in ms)',
  ['', ...works, 'Peak MB', 'Ready in s'],
  running.map(({ name, results, server }) => [
    name,
    ...works.map((work) =>
      results[work] ? `${whole(results[work].rate)} (${results[work].p99.toFixed(1)})` : '',
    ),
    whole(server.peakMb()),
    server.seconds.toFixed(1),
  ]),
);

const named = (name) => running.find((contender) => contender.name === name);
function compared(name, rival, work, figure) {
  const [ours, theirs] = [name, rival].map((one) => named(one)?.results[work]);
  return ours && theirs && ratioOf(ours, theirs, figure);
}
printTable(
  'Ratios (targets)',
  ['', 'Against', 'Work', 'Ratio'],
  [
    ...TARGETS.flatMap(([name, rival, targets]) =>
      Object.entries(targets).map(([work, target]) => {
        const ratio = compared(name, rival, work);
        return ratio && [name, rival, work, against(ratio, target, ratio >= target)];
      }),
    ),
    ...product('sqlite').map(({ name }) => {
      const ratio = compared(name, 'Stock, sqlite', 'One client', 'p99');
      return ratio && [name, 'Stock, sqlite', "One client's p99", against(ratio, 1, ratio <= 1)];
    }),
  ].filter(Boolean),
);

const [dual, bareRate] = [
  named('dual, eventstore'),
  named('Bare, eventstore')?.results.Create?.rate,
];
if (dual && bareRate) {
  const { server } = dual;
  const pace = { rate: bareRate / 2, seconds: 10 };
  const rows = [];
  for (let run = 0; run < 5; run++) {
    const look = () => backlogOf(server);
    const steady = await postSteadily(`${server.url}/orders`, ORDER, pace, look);
    dual.results[`Steady ${run}`] = steady;
    rows.push([whole(pace.rate), whole(steady.rate), steady.seen.map(whole).join('; ')]);
    await dual.settle();
  }
  printTable(
    "dual on EventStoreDB, at half of the bare server's rate",
    ['Creates a second, sent', 'Answered', 'Events in the outbox, second by second'],
    rows,
  );
}
if (skipped.length > 0) {
  console.log(`\nSkipped, as TEST_EVENTSTORE_BIN is not set: ${skipped.join('; ')}`);
}
printFailures(running.flatMap(({ results }) => Object.values(results)));
await Promise.all(running.map(({ server }) => server.stop()));
