// Delivered orders with a parcel and a payment each, through POST /orders/import, beside a shopper.
// node bench/import.mjs [--orders 50000] [--engines sqlite,postgres] [--modes state,dual,events]
// [--at-once 1]. With one request at once, it sends as the script in docs/importing.md does.
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { ORDER, send } from './lib/load.mjs';
import { PRODUCT, startServer } from './lib/processes.mjs';
import { printMachine, printTable, whole } from './lib/report.mjs';
import { emptyDatabase } from './lib/stores.mjs';

const { values: options } = parseArgs({
  options: {
    orders: { type: 'string', default: '50000' },
    engines: { type: 'string', default: 'sqlite,postgres' },
    modes: { type: 'string', default: 'state,dual,events' },
    'at-once': { type: 'string', default: '1' },
  },
});
const COUNT = Number(options.orders);
const TARGET_SECONDS = (60 * COUNT) / 50_000;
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

/** Gives the seconds that it took. */
async function importAll(url, expected) {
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
  return (performance.now() - startedAt) / 1000;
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

const rows = [];
for (const engine of options.engines.split(',')) {
  for (const mode of options.modes.split(',')) {
    const env = { DATABASE_URL: await emptyDatabase(engine), PERSISTENCE: mode };
    const { url, peakMb, stop } = await startServer([PRODUCT], env);
    const importing = importAll(url, 'created');
    const [seconds, p99] = await Promise.all([importing, shopDuring(url, importing)]);
    const again = await importAll(url, 'exists');
    const { data } = await send(`${url}/reports/sales?from=2024-01-01&to=2024-12-31`, 'GET');
    if (data[0].orders !== COUNT) throw new Error(`The report has ${data[0].orders} orders.`);
    const taken = `${seconds.toFixed(1)}${seconds > TARGET_SECONDS ? ', missed' : ''}`;
    const figures = [COUNT / seconds, p99, peakMb()].map(whole);
    rows.push([engine, mode, taken, again.toFixed(1), ...figures]);
    await stop();
  }
}

printMachine();
printTable(
  `Importing ${whole(COUNT)} orders (target: ${TARGET_SECONDS} s)`,
  ['Database', 'Mode', 'Seconds', 'Sent again', 'A second', 'Live creation, p99 (ms)', 'Peak MB'],
  rows,
);
