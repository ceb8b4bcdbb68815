// Times the engine beside Emmett on PostgreSQL, with no HTTP. bench/README.md has the method.
import { fork } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { against, printMachine, printTable, whole } from './lib/report.mjs';

const SIZES = (process.env.BENCH_SIZES ?? '1000,100000').split(',').map(Number);
const CONTENDERS = ['emmett', 'events', 'dual', 'state'];
const [CALLERS, SECONDS, WAREHOUSES, PAGE, BACKLOG] = [32, 3, 20, 20, 5000];

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Calls `work` from 32 callers for as long as `goesOn`, and gives the calls a second. */
async function rate(work, goesOn) {
  const startedAt = performance.now();
  let count = 0;
  const caller = async () => {
    while (goesOn(count, performance.now() - startedAt)) await work(count++);
  };
  await Promise.all(Array.from({ length: CALLERS }, caller));
  return (count * 1000) / (performance.now() - startedAt);
}

async function timed(work) {
  await rate(work, (_count, ms) => ms < 1000);
  return rate(work, (_count, ms) => ms < SECONDS * 1000);
}

async function measure(name, url, size) {
  const { open } = await (name === 'emmett'
    ? import('./lib/stock-emmett.mjs')
    : import('./lib/stock-engine.mjs'));
  let stock = await open(url, name);
  const ids = [];
  const create = (n) => stock.create({ sku: crypto.randomUUID(), warehouse: `W${n % WAREHOUSES}` });
  const anyId = () => ids[randomInt(ids.length)];
  const change = () => stock.reserve(anyId(), performance.now());
  await rate(
    async (n) => ids.push(await create(n)),
    (count) => count < size,
  );
  const pages = (find) =>
    timed(async () => {
      const found = await find(`W${randomInt(WAREHOUSES)}`, PAGE);
      if (found.length !== PAGE) throw new Error(`A page has ${found.length}.`);
    });
  const result = {
    load: await timed(() => stock.load(anyId())),
    find: await pages(stock.find),
    rows: await pages(stock.rows ?? stock.find),
    change: await timed(change),
    create: await timed(create),
  };

  const handled = [];
  const reopen = async (subscriber) => {
    await stock.close();
    stock = await open(url, name, subscriber);
  };
  const note = (sentAt) => handled.push({ sentAt, at: performance.now() });
  const untilHandled = async (count) => {
    while (handled.length < count) await sleep(5);
    return handled.splice(0);
  };
  await reopen(note);
  await sleep(1000);
  for (let n = 0; n < 300; n++) await change().then(() => sleep(randomInt(20)));
  result.lag = median((await untilHandled(300)).map(({ sentAt, at }) => at - sentAt));
  await reopen();
  result.queuedChange = await rate(change, (count) => count < BACKLOG);
  await reopen(note);
  const drained = await untilHandled(BACKLOG);
  result.subscriber = (BACKLOG * 1000) / (drained.at(-1).at - drained[0].at);
  await stock.close();
  return result;
}

if (process.send) {
  const [name, url, size] = process.argv.slice(2);
  process.send(await measure(name, url, Number(size)), () => process.exit());
} else {
  const { emptyDatabase } = await import('./lib/stores.mjs');
  printMachine();
  const ROWS = {
    create: '`create`',
    load: '`load`',
    change: '`change`',
    queuedChange: '`change`, with a subscriber',
    find: '`find`',
    rows: "`find`, against the rows of Emmett's table",
    subscriber: "A subscriber's changes",
  };
  for (const size of SIZES) {
    const results = {};
    for (const name of CONTENDERS) {
      const child = fork(import.meta.filename, [name, await emptyDatabase('postgres'), size]);
      child.on('exit', (code) => code && process.exit(code));
      [results[name]] = await once(child, 'message');
    }
    const row = (key, label) => {
      const ratio = results.events[key] / results.emmett[key];
      return [
        label,
        ...CONTENDERS.map((name) => whole(results[name][key])),
        against(ratio, 2, ratio >= 2),
      ];
    };
    printTable(
      `Among ${whole(size)} aggregates, a second`,
      ['', 'Emmett', '`events`', '`dual`', '`state`', '`events` against Emmett'],
      [
        ...Object.entries(ROWS).map(([key, label]) => row(key, label)),
        ['Median lag in ms', ...CONTENDERS.map((name) => results[name].lag.toFixed(1)), ''],
      ],
    );
  }
  process.exit();
}
