import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { scratch } from './stores.mjs';

export const ITEM = { productName: 'Tea towel', unitPrice: '7.25', quantity: 2 };
export const ORDER = {
  customerId: 'customer-17',
  currency: 'EUR',
  items: [
    { productName: 'Mug', unitPrice: '4.50', quantity: 6 },
    { productName: 'Teapot', unitPrice: '32.00', quantity: 1 },
    { productName: 'Strainer', unitPrice: '3.10', quantity: 2 },
  ],
  shippingAddress: { line1: '1 Quay Street', city: 'Galway', country: 'IE' },
};

const scan = (location) => ['/orders/%s/checkpoints', { description: 'Sorted', location }];
/** Each step's path and body. */
export const LIFE = [
  ['/orders', ORDER],
  ['/orders/%s/transactions', { kind: 'capture', amount: '65.20', reference: 'pay_7Hq2' }],
  ['/orders/%s/confirm', {}],
  ['/orders/%s/ship', { carrier: 'An Post', carrierTrackingNumber: 'CE123456789IE' }],
  ...['Dublin', 'Portlaoise', 'Athlone', 'Loughrea', 'Galway'].map(scan),
];

export async function send(url, method, body) {
  const headers = { 'content-type': 'application/json' };
  const response = await fetch(url, { method, headers, body: JSON.stringify(body) });
  if (!response.ok) throw new Error(`${method} ${url}: ${await response.text()}`);
  return response.json();
}

export async function runWrk(
  { url, method = 'GET', paths, body, connections = 32, settle },
  seconds,
) {
  const pathFile = join(scratch, 'paths');
  writeFileSync(pathFile, paths.join('\n'));
  const { stdout } = await promisify(execFile)('wrk', [
    ...['-t1', `-c${connections}`, `-d${seconds}s`, '--timeout=10s'],
    ...['-s', join(import.meta.dirname, 'load.lua'), url, '--', method, pathFile],
    ...(body ? [JSON.stringify(body)] : []),
  ]);
  const result = JSON.parse(stdout.trim().split('\n').at(-1));
  // Lets the requests that were under way finish before the next contender starts.
  await sleep(Math.max(150, (1500 * connections) / Math.max(result.rate, 10)));
  await settle?.();
  return result;
}

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** The median of each round's ratio, which a machine's drift moves less than a ratio of medians. */
export const ratioOf = (one, other, figure = 'rate') =>
  median(one.rounds.map((round, n) => round[figure] / other.rounds[n][figure]));

/** One round to warm up, then rounds in which the loads take turns. Gives each load's medians. */
export async function measure(loads, { rounds, seconds, warmUp = seconds }) {
  const samples = loads.map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [index, load] of loads.entries())
      samples[index].push(await runWrk(load, round === 0 ? warmUp : seconds));
  }
  return samples.map((all) => ({
    ...Object.fromEntries(
      ['rate', 'p50', 'p99'].map((name) => [name, median(all.slice(1).map((s) => s[name]))]),
    ),
    rounds: all.slice(1),
    failures: all.reduce((sum, { failures }) => sum + failures, 0),
  }));
}
