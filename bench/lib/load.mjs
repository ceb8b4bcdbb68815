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
  // Lets the requests that were under way finish before the next contender starts.
  await sleep(200);
  await settle?.();
  return JSON.parse(stdout.trim().split('\n').at(-1));
}

const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** One round to warm up, then rounds in which the loads take turns. Gives each load's medians. */
export async function measure(loads, { rounds, seconds }) {
  const samples = loads.map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [index, load] of loads.entries()) samples[index].push(await runWrk(load, seconds));
  }
  return samples.map((all) => ({
    ...Object.fromEntries(
      ['rate', 'p50', 'p99'].map((name) => [name, median(all.slice(1).map((s) => s[name]))]),
    ),
    failures: all.reduce((sum, { failures }) => sum + failures, 0),
  }));
}
