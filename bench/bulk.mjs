// The commands that go through every order, with no traffic. bench/README.md has the method.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { generateTrackingNumber } from '../dist/domain/order/tracking-number.js';
import { copyOf, fill } from './lib/fill.mjs';
import { measure, median, ORDER } from './lib/load.mjs';
import { newOrder } from './lib/new-order.mjs';
import { PRODUCT, runCommand, startServer } from './lib/processes.mjs';
import { against, printFailures, printMachine, printTable, whole } from './lib/report.mjs';
import { onCopyOf, scratch } from './lib/stores.mjs';

const { values: options } = parseArgs({
  options: {
    engine: { type: 'string', default: 'sqlite' },
    orders: { type: 'string', default: '100000' },
    large: { type: 'string', default: '1000000' },
    rounds: { type: 'string', default: '3' },
  },
});
const { engine } = options;
const [SMALL, LARGE, ROUNDS] = [options.orders, options.large, options.rounds].map(Number);
/** Orders a second, against creates a second. */
const TARGETS = { switch: 2, verify: 4, rebuild: 2, export: 2, import: 2 };
const everyResult = [];

function filled(count) {
  const { memento } = newOrder();
  return fill(engine, count, (n) =>
    copyOf(memento, {
      trackingNumber: generateTrackingNumber(),
      createdAt: new Date(Date.UTC(2020, 0, 1) + n * 1000).toISOString(),
    }),
  );
}

async function createsASecond(DATABASE_URL) {
  const { url, stop } = await startServer([PRODUCT], { DATABASE_URL, PERSISTENCE: 'state' });
  const load = { url, method: 'POST', paths: ['/orders'], body: ORDER };
  const [result] = await measure([load], { rounds: 1, seconds: 3 });
  await stop();
  everyResult.push(result);
  return result.rate;
}

/** Each command's seconds and peak memory. Its report must show that it has met every order. */
async function commandsOn(DATABASE_URL, count) {
  const costs = {};
  async function run(args, expected, env = { DATABASE_URL }) {
    const cost = await runCommand([PRODUCT, ...args, '--json'], env, join(scratch, 'report'));
    const report = JSON.parse(cost.printed());
    if (Object.entries(expected).some(([name, value]) => report[name] !== value))
      throw new Error(`${args[0]} reports ${cost.printed()}`);
    costs[args[0]] = cost;
  }
  const file = join(scratch, 'export');
  await run(['switch', 'events'], { from: 'state', to: 'events' });
  await run(['verify'], { checked: count, agree: true });
  await run(['rebuild'], { rebuilt: count });
  costs.export = await runCommand([PRODUCT, 'export'], { DATABASE_URL }, file);
  await onCopyOf(engine, undefined, (url) =>
    run(['import', file], { imported: count }, { DATABASE_URL: url, PERSISTENCE: 'events' }),
  );
  rmSync(file);
  console.error(Object.entries(costs).map(([name, { seconds }]) => `${name} ${whole(seconds)} s`));
  return costs;
}

const small = (await filled(SMALL)).DATABASE_URL;
const rounds = [];
let large;
for (let round = 0; round < ROUNDS; round++) {
  // A machine's speed drifts, so the short runs surround the long one.
  if (LARGE > 0 && round === Math.floor(ROUNDS / 2))
    large = await commandsOn((await filled(LARGE)).DATABASE_URL, LARGE);
  const creates = await onCopyOf(engine, small, createsASecond);
  rounds.push({ creates, ...(await onCopyOf(engine, small, (url) => commandsOn(url, SMALL))) });
}

const usual = (figureOf) => median(rounds.map(figureOf));
printMachine();
printTable(
  `On ${engine}, which takes ${whole(usual(({ creates }) => creates))} creates a second`,
  [
    ...['', `Seconds for ${whole(SMALL)}`, 'Against creates (target)', 'Peak MB'],
    ...(large ? [`Seconds for ${whole(LARGE)}`, 'Growth (limit)', 'Peak MB'] : []),
  ],
  Object.entries(TARGETS).map(([name, target]) => {
    const seconds = usual((round) => round[name].seconds);
    const ratio = usual((round) => SMALL / round[name].seconds / round.creates);
    const row = [name, seconds.toFixed(1), against(ratio, target, ratio >= target)];
    row.push(whole(usual((round) => round[name].peakMb)));
    if (!large) return row;
    const [growth, limit] = [large[name].seconds / seconds, (1.2 * LARGE) / SMALL];
    const { seconds: longer, peakMb } = large[name];
    return [...row, whole(longer), against(growth, limit, growth <= limit), whole(peakMb)];
  }),
);
printFailures(everyResult);
