import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { MUG } from './client';

/** In any letter case, and without its hyphen, as keys and search terms are stored too. */
const MARKER = /zqmark-[a-z]+|zqmark[a-z]*|7700900\d{3}/gi;

const mark = (field) => `ZQMARK-${field}`;
const address = (kind) => ({
  ...Object.fromEntries(
    ['name', 'company', 'line1', 'line2', 'city', 'region', 'postcode', 'phone'].map((field) => [
      field,
      mark(`${kind}-${field}`),
    ]),
  ),
  country: 'IE',
});

export const MARKED = {
  customerId: mark('customer'),
  email: `${mark('email')}@example.com`,
  phone: `${mark('phone')} +44 7700900123`,
  note: mark('note'),
  metadata: { [mark('key')]: mark('value') },
  shippingAddress: address('shipping'),
  billingAddress: address('billing'),
  items: [MUG],
};

/** The steps of a life that puts a marker in every personal field, and ends in a cancellation. */
export const MARKED_LIFE = [
  async (change) => {
    await change('PUT', '/shipping-address', address('moved'));
    await change('POST', '/confirm');
  },
  async (change) => {
    const carriage = (n) => ({
      carrierTrackingNumber: mark(`number${n}`),
      trackingUrl: `https://carrier.example/${mark(`link${n}`)}`,
    });
    const { shipment } = await change('POST', '/ship', { carrier: 'DHL', ...carriage(1) });
    await change('PATCH', `/shipments/${shipment.id}`, carriage(2));
  },
  async (change) => {
    const scan = (n) => ({ description: mark(`scan${n}`), location: mark(`place${n}`) });
    const { shipment } = await change('POST', '/checkpoints', scan(1));
    await change('PUT', `/shipments/${shipment.id}/checkpoints`, { checkpoints: [scan(2)] });
    // Enough for a snapshot.
    for (let n = 0; n < 22; n++) await change('PATCH', '', { note: mark(`note${n}`) });
    const { items } = await change('POST', '/credits', { amount: 1, reason: mark('credit') });
    const back = { items: [{ itemId: items[0].id, quantity: 1 }], reason: mark('return') };
    const { returns } = await change('POST', '/returns', back);
    await change('POST', `/returns/${returns[0].id}/cancel`);
    await change('POST', `/shipments/${shipment.id}/cancel`);
    await change('PUT', '/shipping-address', address('last'));
  },
  (change) => change('POST', '/cancel', { reason: mark('reason') }),
];

export const changing = (api, id) => (method, path, body) =>
  api.must(method, `/orders/${id}${path}`, body);

export async function markedOrder(api, headers = {}) {
  let { body: order } = await api.post('/orders', MARKED, headers);
  for (const step of MARKED_LIFE) order = (await step(changing(api, order.id))) ?? order;
  return order;
}

export const markersIn = (value) => [
  ...new Set((typeof value === 'string' ? value : JSON.stringify(value)).match(MARKER)),
];

/** Read by another process: closing a file here would drop the locks that SQLite holds on it. */
export function markersInFolder(folder) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  const search = `(${searchFiles})(require, ${MARKER}, process.argv.slice(1))`;
  return markersIn(execFileSync(process.execPath, ['-e', search, ...files], { encoding: 'utf8' }));
}

function searchFiles(load, marker, paths) {
  for (const path of paths) {
    const found = load('node:fs').readFileSync(path, 'latin1').match(marker) ?? [];
    process.stdout.write(`${[...new Set(found)].join(' ')} `);
  }
}

const TABLES = [
  'orders',
  'order_shipments',
  'shipment_checkpoints',
  'order_terms',
  'outbox',
  'append_intents',
];

/** What a search of each kind of store finds: in its files where they are ours, else in its content. */
export async function markersInStore(store, ids = []) {
  if (store.path) return markersInFolder(dirname(store.path));
  if (store.url.startsWith('postgres'))
    return markersIn(
      execFileSync('pg_dump', [store.url], { encoding: 'utf8', maxBuffer: 2 ** 28 }),
    );
  if (store.sql) {
    const read = (table) => store.sql(`SELECT * FROM ${table}`);
    const own = await Promise.all(TABLES.map((table) => read(table).catch(() => [])));
    return markersIn([own, await read('events'), await read('snapshots')]);
  }
  return store.using(async (client) => {
    const streams = ids.flatMap((id) =>
      ['order', 'order_snapshot', 'order_snapshot_erased'].map(
        (kind) => `${store.prefix ?? ''}${kind}-${id}`,
      ),
    );
    const events = [];
    for (const stream of streams) {
      try {
        for await (const { event } of client.readStream(stream)) events.push(event.data);
      } catch (error) {
        if (!['stream-deleted', 'stream-not-found'].includes(error.type)) throw error;
      }
    }
    return markersIn(events);
  });
}

export async function markersInStores({ database, events }) {
  const ids = (await database.sql('SELECT id FROM orders')).map(({ id }) => id.toLowerCase());
  return [
    ...(await markersInStore(database)),
    ...(events ? await markersInStore(events, ids) : []),
  ];
}
