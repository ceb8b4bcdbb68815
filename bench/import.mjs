// Delivered orders with a parcel and a payment each, imported beside a shopper.
// node bench/import.mjs [--orders 100000] [--engines sqlite,postgres] [--modes state,dual,events]
// [--through api,jsonl,shopify] [--at-once 1]. The last is how many requests go to the API at once.
import { stringify } from 'csv-stringify/sync';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { EXPECTED, REQUIRED } from '../dist/cli/import-orders/shopify/columns.js';
import { ORDER, send } from './lib/load.mjs';
import { PRODUCT, runCommand, startServer } from './lib/processes.mjs';
import { printMachine, printTable, whole } from './lib/report.mjs';
import { emptyDatabase, scratch } from './lib/stores.mjs';

const { values: options } = parseArgs({
  options: {
    orders: { type: 'string', default: '100000' },
    engines: { type: 'string', default: 'sqlite,postgres' },
    modes: { type: 'string', default: 'state,dual,events' },
    through: { type: 'string', default: 'api,jsonl,shopify' },
    'at-once': { type: 'string', default: '1' },
  },
});
const COUNT = Number(options.orders);
const TARGET_SECONDS = (90 * COUNT) / 100_000;
const SURNAMES = ['Walsh', 'Müller', 'García', 'Novák', 'Okafor', 'Lindqvist', 'Rossi'];

/** They are spread over 2024. */
function oldOrder(n) {
  const placed = Date.UTC(2024, 0, 1) + (n / COUNT) * 360 * 864e5;
  const after = (hours) => new Date(placed + hours * 36e5).toISOString();
  return {
    trackingNumber: `OLD-${n}`,
    reference: `#${1000 + n}`,
    customerId: `customer-${n}`,
    email: `customer-${n}@example.com`,
    currency: 'EUR',
    items: [
      { productName: 'Mug', unitPrice: '4.50', quantity: 6 },
      { productName: 'Teapot', unitPrice: '23.00', quantity: 1 },
    ],
    shippingAddress: {
      name: `Nora ${SURNAMES[n % SURNAMES.length]}`,
      ...{ line1: `${n} Quay Street`, city: 'Galway', postcode: `H91 ${n % 9999}`, country: 'IE' },
    },
    createdAt: after(0),
    transactions: [{ kind: 'capture', amount: 50, reference: `pay_${n}`, occurredAt: after(0) }],
    confirmedAt: after(1),
    shipments: [{ carrier: 'An Post', carrierTrackingNumber: `CE${n}IE`, occurredAt: after(24) }],
    deliveredAt: after(72),
  };
}

/** The same order as Shopify exports it. */
function shopifyRows(old) {
  const time = (instant) => `${instant.slice(0, 10)} ${instant.slice(11, 19)} +0000`;
  const { name, line1, city, postcode, country } = old.shippingAddress;
  const head = {
    ...{
      'Financial Status': 'paid',
      'Paid at': time(old.createdAt),
      Currency: 'EUR',
      Total: '50.00',
    },
    ...{ 'Fulfillment Status': 'fulfilled', 'Fulfilled at': time(old.deliveredAt) },
    ...{ Taxes: '9.35', 'Tax 1 Name': 'IE VAT 23%', 'Tax 1 Value': '9.35' },
    ...{ 'Shipping Name': name, 'Shipping Address1': line1, 'Shipping City': city },
    ...{ 'Shipping Zip': postcode, 'Shipping Country': country },
    'Payment Reference': old.transactions[0].reference,
  };
  return old.items.map(({ productName, unitPrice, quantity }, n) => ({
    ...{ Name: old.reference, Email: old.email, 'Created at': time(old.createdAt) },
    ...(n === 0 && head),
    ...{ 'Lineitem name': productName, 'Lineitem price': unitPrice, 'Lineitem quantity': quantity },
    ...{ 'Lineitem requires shipping': 'true', 'Lineitem fulfillment status': 'fulfilled' },
  }));
}

function fileOf(format) {
  const orders = Array.from({ length: COUNT }, (_, n) => oldOrder(n));
  const path = join(scratch, `orders.${format}`);
  const columns = [...REQUIRED, ...EXPECTED];
  const text =
    format === 'jsonl'
      ? orders.map((one) => JSON.stringify(one)).join('\n')
      : stringify(orders.flatMap(shopifyRows), { header: true, columns });
  writeFileSync(path, text);
  return path;
}

async function sendAll(url, expected) {
  const startedAt = performance.now();
  let next = 0;
  const sender = async () => {
    while (next < COUNT) {
      const orders = Array.from({ length: Math.min(100, COUNT - next) }, () => oldOrder(next++));
      const { data } = await send(`${url}/orders/import`, 'POST', { orders });
      const odd = data.find(({ result }) => result !== expected);
      if (odd) throw new Error(JSON.stringify(odd));
    }
  };
  await Promise.all(Array.from({ length: Number(options['at-once']) }, sender));
  return { seconds: (performance.now() - startedAt) / 1000 };
}

/** Creates ten orders a second until `work` ends, and gives the p99 of their times. */
async function shopDuring(url, work) {
  const times = [];
  let isOpen = true;
  const close = () => (isOpen = false);
  for (work.then(close, close); isOpen; await sleep(100)) {
    const sentAt = performance.now();
    await send(`${url}/orders`, 'POST', ORDER);
    times.push(performance.now() - sentAt);
  }
  return times.sort((a, b) => a - b)[Math.floor(times.length * 0.99)];
}

async function measure(through, engine, mode) {
  const env = { DATABASE_URL: await emptyDatabase(engine), PERSISTENCE: mode };
  const { url, peakMb: peakOfService, stop } = await startServer([PRODUCT], env);
  const path = through === 'api' ? undefined : fileOf(through);
  const importAll = (expected) =>
    path
      ? runCommand([PRODUCT, 'import-orders', path, '--format', through], env)
      : sendAll(url, expected);
  const importing = importAll('created');
  const [{ seconds, peakMb }, p99] = await Promise.all([importing, shopDuring(url, importing)]);
  const again = await importAll('exists');
  const { data } = await send(`${url}/reports/sales?from=2024-01-01&to=2024-12-31`, 'GET');
  if (data[0].orders !== COUNT) throw new Error(`The report has ${data[0].orders} orders.`);
  const taken = `${seconds.toFixed(1)}${seconds > TARGET_SECONDS ? ', missed' : ''}`;
  const figures = [COUNT / seconds, p99, peakMb ?? peakOfService()].map(whole);
  await stop();
  return [through, engine, mode, taken, again.seconds.toFixed(1), ...figures];
}

const rows = [];
for (const through of options.through.split(','))
  for (const engine of options.engines.split(','))
    for (const mode of options.modes.split(',')) rows.push(await measure(through, engine, mode));

printMachine();
printTable(
  `Importing ${whole(COUNT)} orders (target: ${TARGET_SECONDS} s)`,
  [
    'Through',
    'Database',
    'Mode',
    'Seconds',
    'Again',
    'A second',
    'Live creation, p99 (ms)',
    'Peak MB',
  ],
  rows,
);
