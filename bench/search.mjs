// What a search and the filters cost as the orders grow, and what the search costs creates.
import 'reflect-metadata';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Validated } from '../dist/api/input/validation.pipe.js';
import { TransactionBody } from '../dist/api/orders/payment-bodies.js';
import { customer } from './lib/customers.mjs';
import { copyOf, fill, withDatabase } from './lib/fill.mjs';
import { ITEM, measure, ORDER, ratioOf, send } from './lib/load.mjs';
import { newOrder } from './lib/new-order.mjs';
import { PRODUCT, startServer } from './lib/processes.mjs';
import { against, printFailures, printMachine, printTable, whole } from './lib/report.mjs';
import { emptyDatabase } from './lib/stores.mjs';

const { values: options } = parseArgs({
  options: {
    engine: { type: 'string', default: 'sqlite' },
    orders: { type: 'string', default: '1000000' },
    part: { type: 'string', default: '' },
    mode: { type: 'string', default: 'dual' },
    rounds: { type: 'string', default: '3' },
  },
});
const SIZES = [10_000, Number(options.orders)];
const ROUNDS = Number(options.rounds);
/** So short that the small database fills a page too. */
const LIMIT = 10;
const everyResult = [];

/** Of 100 orders, 2 are to ship, 2 are due a refund and 2 are in francs. The rest are pending. */
function templates() {
  return Array.from({ length: 100 }, (_, n) => {
    const order = newOrder({ items: [ITEM], currency: n % 50 === 2 ? 'CHF' : 'EUR' });
    const paid = { kind: 'capture', amount: '14.50' };
    order.recordTransaction(
      new Validated().transform(paid, { type: 'body', metatype: TransactionBody }),
    );
    if (n % 50 === 0) order.confirm();
    if (n % 50 === 1) order.cancel({});
    return order.memento;
  });
}

/** The newer half is deleted, which is the worst for a list that begins with the newest. */
function filled(count) {
  const kinds = templates();
  return fill(options.engine, count, (n) => {
    const [kind, { name, postcode, ...details }] = [kinds[n % 100], customer(n)];
    return copyOf(kind, {
      ...details,
      trackingNumber: `WEB-${String(n).padStart(7, '0')}`,
      shippingAddress: { ...kind.state.shippingAddress, name, postcode },
      createdAt: new Date(Date.UTC(2020, 0, 1) + n * 60_000).toISOString(),
      isDeleted: n >= count / 2,
    });
  });
}

/** Each gives a request about the nth order. The first page of each is checked to have orders. */
const search = (text) => `/orders?q=${encodeURIComponent(text)}`;
const upTo = (n) => `&createdTo=${new Date(Date.UTC(2020, 0, 1) + n * 60_000).toISOString()}`;
const LISTS = {
  'E-mail address': (n) => search(customer(n).email),
  'Phone number': (n) => search(customer(n).phone.replace('+49 ', '0')),
  'Common surname': (n) => search('mueller') + upTo(n),
  'Common full name': () => search('Müller, Anna'),
  'Two common words, no order': () => search('Anna Smith'),
  'Common surname, in the console': () => '/console?q=mueller',
  'paymentStatus=refund_due': (n) => `/orders?paymentStatus=refund_due${upTo(n)}`,
  'currency=CHF': (n) => `/orders?currency=CHF${upTo(n)}`,
  'unshipped=true': (n) => `/orders?unshipped=true${upTo(n)}`,
  'sort=oldest': (n) => `/orders?sort=oldest${upTo(n).replace('To', 'From')}`,
  'status=confirmed,cancelled': (n) => `/orders?status=confirmed,cancelled${upTo(n)}`,
};

async function growth() {
  const envs = [];
  for (const size of SIZES) envs.push(await filled(size));
  const servers = await Promise.all(envs.map((env) => startServer([PRODUCT], env)));
  const rows = [];
  for (const [name, pathFor] of Object.entries(LISTS)) {
    const loads = servers.map(({ url }, at) => {
      // Among the orders that are not deleted, and not at either end, where pages would be short.
      const nth = (n) => Math.floor(SIZES[at] * (0.1 + (0.39 * n) / 3000));
      const paths = Array.from({ length: 3000 }, (_, n) => `${pathFor(nth(n))}&limit=${LIMIT}`);
      return { url, paths, connections: 8 };
    });
    const found = [];
    for (const { url, paths } of loads) {
      const page = await (await fetch(url + paths[0])).text();
      found.push(new Set(page.match(/WEB-\d+/g)).size);
    }
    if (found[0] !== found[1] || (found[0] === 0) !== name.includes('no order'))
      throw new Error(`${name} finds ${found.join(' and ')} orders, which is no comparison.`);
    const [less, more] = await measure(loads, { rounds: ROUNDS, seconds: 1 });
    everyResult.push(less, more);
    const ratio = ratioOf(less, more);
    rows.push([name, found[0], whole(less.rate), whole(more.rate), against(ratio, 2, ratio <= 2)]);
  }
  await Promise.all(servers.map((server) => server.stop()));
  printTable(
    `Requests a second on ${options.engine}, with half of the orders deleted`,
    ['', 'Found', ...SIZES.map((size) => `${whole(size)} orders`), 'Cost ratio (limit)'],
    rows,
  );
}

function fullOrder(n) {
  const { name, postcode, ...details } = customer(n);
  return { ...ORDER, ...details, shippingAddress: { ...ORDER.shippingAddress, name, postcode } };
}

/** The same build, in turns: with its terms and the new filters' indexes, and without. */
async function creates() {
  const WITHOUT = ['--require', join(import.meta.dirname, 'lib/without-search.cjs')];
  const ORDERS = {
    "The other benchmarks' order, 1 term": { body: ORDER },
    'Another customer each time, 8 terms': {
      paths: Array.from({ length: 50_000 }, (_, n) => `/orders\t${JSON.stringify(fullOrder(n))}`),
    },
  };
  const rows = [];
  for (const [name, load] of Object.entries(ORDERS)) {
    const servers = [];
    for (const flags of [WITHOUT, []]) {
      const env = { DATABASE_URL: await emptyDatabase(options.engine), PERSISTENCE: options.mode };
      await withDatabase(env, async (_, sql) => {
        const indexes = flags === WITHOUT ? ['by_payment', 'by_currency', 'unshipped'] : [];
        for (const index of indexes) await sql(`DROP INDEX orders_${index}`);
      });
      servers.push(await startServer([...flags, PRODUCT], env));
    }
    const loads = servers.map(({ url }) => ({
      url,
      method: 'POST',
      paths: ['/orders'],
      ...load,
    }));
    const [without, withSearch] = await measure(loads, { rounds: 2 * ROUNDS + 1, seconds: 2 });
    everyResult.push(without, withSearch);
    const found = [];
    for (const { url } of servers) {
      const { data } = await send(`${url}/orders?limit=1`, 'GET');
      found.push((await send(`${url}${search(data[0].customerId)}&limit=1`, 'GET')).data.length);
    }
    if (found.join() !== '0,1') throw new Error('Not a comparison.');
    await Promise.all(servers.map((server) => server.stop()));
    const percent = (1 - ratioOf(withSearch, without)) * 100;
    const cost = `${percent.toFixed(1)}% (10%${percent <= 10 ? '' : ', missed'})`;
    rows.push([name, whole(without.rate), whole(withSearch.rate), cost]);
  }
  printTable(
    `Creates a second under ${options.mode} on ${options.engine}`,
    ['', 'Without the search', 'With it', 'Cost (limit)'],
    rows,
  );
}

printMachine();
for (const part of [growth, creates]) if (part.name.includes(options.part)) await part();
printFailures(everyResult);
