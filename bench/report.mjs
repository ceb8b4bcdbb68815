// A month's sales report in a large store, and what it does to writes. bench/README.md has the method.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { generateTrackingNumber } from '../dist/domain/order/tracking-number.js';
import { copyOf, fill } from './lib/fill.mjs';
import { ORDER, send } from './lib/load.mjs';
import { newOrder } from './lib/new-order.mjs';
import { PRODUCT, startServer } from './lib/processes.mjs';
import { printMachine, printTable, whole } from './lib/report.mjs';

const { values: options } = parseArgs({
  options: {
    engine: { type: 'string', default: 'sqlite' },
    orders: { type: 'string', default: '1000000' },
    'one-instant': { type: 'boolean', default: false },
  },
});
const START = Date.parse('2020-01-01T00:00:00Z');
const DAY = 86_400_000;
const A_DAY = 1000;
const charges = [
  { kind: 'shipping', amount: '4.95', label: 'Standard post' },
  { kind: 'tax', amount: '13.12', label: 'VAT', included: true, rate: '23', base: '57.03' },
];

const sold = newOrder({ charges, transactions: [{ kind: 'capture', amount: '70.15' }] });
sold.confirm();

function sale(n) {
  const at = new Date(START + (options['one-instant'] ? 0 : (n * DAY) / A_DAY)).toISOString();
  const { transactions, timeline, entries } = sold.state;
  return copyOf(sold.memento, {
    trackingNumber: generateTrackingNumber(),
    createdAt: at,
    timeline: timeline.map(({ status }) => ({ status, at })),
    entries: [{ ...entries[0], occurredAt: at }],
    transactions: [{ ...transactions[0], id: randomUUID(), reference: `pay_${n}`, occurredAt: at }],
  });
}

async function timed(work) {
  const began = performance.now();
  return [await work(), performance.now() - began];
}

const env = await fill(options.engine, Number(options.orders), sale);
const server = await startServer([PRODUCT], env);
const write = () => send(`${server.url}/orders`, 'POST', ORDER);
await write();

const rows = [];
for (const days of [30, 30, 30, 366]) {
  const to = new Date(START + (days - 1) * DAY).toISOString().slice(0, 10);
  let [isReporting, longestWrite] = [true, 0];
  const writing = (async () => {
    for (; isReporting; await sleep(20))
      longestWrite = Math.max(longestWrite, (await timed(write))[1]);
  })();
  const [{ data }, ms] = await timed(() =>
    send(`${server.url}/reports/sales?from=2020-01-01&to=${to}`, 'GET'),
  );
  isReporting = false;
  await writing;
  rows.push([days, ...[data[0].orders, ms, longestWrite, server.peakMb()].map(whole)]);
}
await server.stop();

printMachine();
printTable(
  `The sales report among ${whole(Number(options.orders))} orders; a month's target is 1,000 ms`,
  ['Days', 'Orders', 'ms', 'Longest write in ms', 'Peak MB'],
  rows,
);
