import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { now } from '../support/changes';
import { visit } from '../support/console';
import { eventually } from '../support/eventually';
import {
  filling,
  largeFields,
  longScans,
  scannedOrder,
  shippedOrder,
} from '../support/large-orders';
import { inFullMatrix } from '../support/matrix';
import { serve } from '../support/processes';
import { rawConnection, requestHead } from '../support/raw-http';
import { newOrder } from '../support/storage';
import { SERVERS, useFreshStores } from '../support/stores';
import { useShortTimings } from '../support/timings';

const fresh = useFreshStores();
const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=256' };
const times = (count, each) => Promise.all(Array.from({ length: count }, (_, n) => each(n)));

const sockets = [];
afterEach(() => sockets.splice(0).forEach((socket) => socket.destroy()));

async function sending(url, text) {
  const socket = await rawConnection(url);
  sockets.push(socket);
  socket.write(text);
  return socket;
}

/** Asks, takes the answer's first bytes for their status, and reads no more. */
async function statusOf(url, path) {
  const socket = await sending(url, requestHead(`GET ${path}`));
  await once(socket, 'readable');
  return Number(String(socket.read(12)).slice(9));
}

async function largeOrders(layout, count) {
  const env = { ...(await fresh(layout)).env, PERSISTENCE: 'state' };
  const orders = [];
  await filling(env, async (save) => {
    for (let n = 0; n < count; n++) {
      const fields = { customerId: 'same', reference: 'same' };
      const order = n % 2 ? scannedOrder(fields) : newOrder(largeFields(fields));
      await save(order);
      orders.push({ id: order.id, number: order.state.trackingNumber });
    }
  });
  return { env, orders };
}

describe('in a heap of 256 MB, large orders are read by hundreds at once, who take no answer', () => {
  // Most of the readers wait in line until their deadline.
  useShortTimings({ useCaseMs: 4500 });

  async function crowd(layout) {
    const { env, orders } = await largeOrders(layout, 60);
    const { url, api } = await serve({ ...env, ...SMALL_HEAP });
    const page = await api.must('GET', '/orders?limit=200');
    expect(page.data.length).toBeLessThan(10);
    expect(page.nextCursor).not.toBeNull();

    const lists = ['/orders?limit=200', '/console?q=same&limit=200', '/console/orders.csv'];
    const singles = ({ id, number }) => [
      `/orders/${id}`,
      `/tracking/${number}`,
      `/console/orders/${id}`,
    ];
    const statuses = await times(480, (n) =>
      statusOf(url, n < 120 ? lists[n % 3] : singles(orders[n % 60])[n % 3]),
    );
    expect(statuses).toContain(200);
    expect(statuses.filter((status) => status !== 200 && status !== 503)).toEqual([]);

    sockets.splice(0).forEach((socket) => socket.destroy());
    await eventually(() => api.must('GET', '/orders?limit=200'));
  }

  test('on SQLite', () => crowd('sqlite'));
  (SERVERS.postgres ? inFullMatrix : test.skip)('on PostgreSQL', () => crowd('postgres'));
});

test('answers that no one reads are held up to a limit, and small ones are still given', async () => {
  const { env } = await largeOrders('sqlite', 8);
  const { url, api } = await serve({ ...env, ...SMALL_HEAP });
  let held = 0;
  while ((await statusOf(url, '/orders')) === 200) expect(++held).toBeLessThan(60);
  // The system's buffers go on taking a little, which can make room for one more.
  await eventually(async () => {
    await statusOf(url, '/orders');
    const { status, headers, body } = await api.get('/orders');
    expect([status, body.code, headers['retry-after']]).toEqual([503, 'overloaded', '1']);
  }, 5000);
  await api.must('GET', `/orders/${(await api.order()).id}`);
  sockets.splice(0).forEach((socket) => socket.destroy());
  await eventually(() => api.must('GET', '/orders'));
});

describe('in a heap of 256 MB', () => {
  const serveSmall = async () => serve({ ...(await fresh('sqlite')).env, ...SMALL_HEAP });
  const CHUNKED = ['Content-Type: application/json', 'Transfer-Encoding: chunked'];
  const byTheByte = (count) => '1\r\n \r\n'.repeat(count);

  inFullMatrix('bodies come a byte at a time', async () => {
    const { url, api } = await serveSmall();
    const poll = requestHead(`GET /changes?wait=20&cursor=${await now(api)}`, ...CHUNKED);
    await times(150, () => sending(url, poll + byTheByte(17_000)));
    const open = await times(4, () =>
      sending(url, requestHead('POST /orders', ...CHUNKED) + byTheByte(1_000_000)),
    );
    await Promise.all(
      open.map((socket) => new Promise((sent) => socket.write('2\r\n{}\r\n', sent))),
    );
    for (const socket of open) {
      socket.write('0\r\n\r\n');
      await once(socket, 'readable');
      expect(String(socket.read(12))).toBe('HTTP/1.1 201');
    }
  });

  inFullMatrix('150 large orders are sent at once', async () => {
    const { api } = await serveSmall();
    const body = JSON.stringify(largeFields());
    const statuses = await times(150, async () => (await api.post('/orders', body)).status);
    expect(statuses).toContain(201);
    expect(statuses.filter((status) => status !== 201 && status !== 503)).toEqual([]);
    await api.order();
  });

  test('requests are pipelined by the thousand behind an answer that waits', async () => {
    const { url, api, child } = await serveSmall();
    await times(100, () => sending(url, ''));
    const poll = requestHead(`GET /changes?wait=20&cursor=${await now(api)}`);
    const flood = poll + requestHead('GET /health/live').repeat(1400);
    // The worst case, as on a busy machine: it reads them all in one turn of its event loop.
    child.kill('SIGSTOP');
    for (const socket of sockets) socket.write(flood);
    child.kill('SIGCONT');
    await eventually(() =>
      expect(sockets.filter((s) => s.resume().destroyed).length).toBeGreaterThan(95),
    );
    // The client's own connection may have been idle for too long meanwhile.
    await eventually(() => api.order());
  });

  async function showHistory(count, perSave, change) {
    const { env } = await fresh('sqlite');
    const order = shippedOrder();
    await filling(env, async (save) => {
      for (let n = 1; n <= count; n++) {
        change(order, n);
        if (n % perSave === 0) await save(order);
      }
    });
    const { url, api } = await serve({ ...env, ...SMALL_HEAP });
    const path = `/console/orders/${order.id}`;
    const askedAt = performance.now();
    const { words } = await visit(url, `${path}?version=200`);
    // On a busy machine the replay meets its deadline, and the page then says so.
    const isLate = performance.now() - askedAt > 9000 && words.includes('200 cannot be shown');
    if (!isLate) expect(words).toMatch(/after this change, at version 200.*changes, latest first/s);

    const events = `/orders/${order.id}/events?limit=200`;
    expect(JSON.stringify(await api.must('GET', events)).length).toBeLessThan(2_000_000);
    const statuses = await times(150, (n) => statusOf(url, n % 2 ? path : events));
    expect(statuses.filter((status) => status !== 200 && status !== 503)).toEqual([]);
    await api.order();
  }

  inFullMatrix('a history of 50,000 changes is shown', () =>
    showHistory(50_000, 500, (order, n) => order.changeDetails({ note: `Note ${n}` })),
  );

  inFullMatrix('a history of 330 changes of 700 KB is shown', () =>
    showHistory(330, 1, (order, n) =>
      order.setCheckpoints(order.state.shipments[0].id, longScans(n)),
    ),
  );
});

inFullMatrix(
  'readers who stop or trickle are cut off within a minute, and one who keeps up is not',
  async () => {
    const env = { ...(await fresh('sqlite')).env, PERSISTENCE: 'state' };
    // Some 30 KB a row: the CSV is far more than the system's buffers take.
    const items = largeFields().items.slice(0, 30);
    await filling(env, async (save) => {
      for (let n = 0; n < 900; n++) await save(newOrder({ items }));
    });
    const { url, api, output } = await serve(env);
    const get = (path, count = 1) => requestHead(`GET ${path}`).repeat(count);
    const poll = get(`/changes?wait=60&cursor=${await now(api)}`);
    const slow = [
      get('/orders?limit=200', 3),
      get('/orders?limit=200', 3) + poll,
      get('/console/orders.csv'),
      get('/docs/swagger-ui-bundle.js', 8),
      get('/openapi.json', 100),
    ];
    await times(slow.length, (n) => sending(url, slow[n]));
    const trickling = await times(slow.length, (n) => sending(url, slow[n]));
    const steady = await sending(url, requestHead('GET /console/orders.csv', 'Connection: close'));

    const cutOff = () => output.stdout.match(/Cut off a caller/g)?.length ?? 0;
    for (const end = Date.now() + 60_000; cutOff() < 2 * slow.length && Date.now() < end;) {
      for (const socket of trickling) socket.read(1000);
      steady.read(30_000);
      await sleep(100);
    }
    expect(cutOff()).toBe(2 * slow.length);
    await sleep(2000);
    expect(String(Buffer.concat(await steady.toArray()).subarray(-7))).toBe('\r\n0\r\n\r\n');
    await eventually(() =>
      expect(sockets.filter((socket) => !socket.resume().destroyed)).toEqual([]),
    );
  },
);
