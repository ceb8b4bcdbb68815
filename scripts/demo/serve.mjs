// Fills a temporary store through the API, as a shop's systems would, and serves it until Ctrl-C.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { EARLY_LIVES, LIVES } from './lives.mjs';
import { basket } from './shop.mjs';
import { call, serving } from './service.mjs';

const HOUR = 3_600_000;
const ROLES = {
  shop: 'write',
  payments: 'write',
  warehouse: 'write',
  carriers: 'write',
  support: 'admin',
};
const secret = randomBytes(16).toString('hex');
const API_KEYS = Object.entries(ROLES)
  .map(([name, role]) => `${name}:${role}:${name}${secret}`)
  .join();

const stopping = new AbortController();
const { signal } = stopping;
for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => stopping.abort());

let placed = 0;

/** Places an order for each life, and takes it through that life's steps. */
function fill(mode, lives) {
  const preload = fileURLToPath(new URL('clock.cjs', import.meta.url));
  return serving({ settings: { PERSISTENCE: mode, API_KEYS }, preload, signal }, async (url) => {
    for (const [hoursAgo, live] of lives) {
      const n = placed++;
      let time = Date.now() - (hoursAgo + (n % 7) / 9) * HOUR;
      const as = (key, method, path, body) =>
        call(url + path, method, body, {
          authorization: `Bearer ${key}${secret}`,
          'demo-time': time,
        });
      const order = await as('shop', 'POST', '/orders', basket(n));
      const step = (hours, key, route, body) => {
        time += Math.round(hours * HOUR * (0.9 + Math.random() / 10));
        const [method, path = ''] = route.split(' ');
        return as(key, method, `/orders/${order.id}${path}`, body);
      };
      await live({
        order,
        step,
        n,
        inDays: (days) => new Date(time + days * 24 * HOUR).toISOString().slice(0, 10),
      });
    }
  });
}

async function serve() {
  // Something for the console's list of webhooks.
  const receiver = createServer((_request, response) => response.end()).unref();
  await once(receiver.listen(0, '127.0.0.1'), 'listening');
  const settings = {
    PORT: process.env.PORT ?? '0',
    SHOP_NAME: 'Harbour Gifts',
    WEBHOOK_MAILER_URL: `http://127.0.0.1:${receiver.address().port}`,
    WEBHOOK_MAILER_SECRET: `whsec_${randomBytes(24).toString('base64')}`,
  };
  await serving({ settings, signal }, async (url, service) => {
    console.log(`${placed} orders are at ${url}/console`);
    console.log('Ctrl-C stops the service, and removes them.');
    [process.exitCode] = await once(service, 'exit');
  });
}

try {
  console.log('Filling a temporary store…');
  await fill('state', EARLY_LIVES);
  await fill('dual', LIVES);
  await serve();
} catch (error) {
  if (!signal.aborted) {
    console.error(error.message);
    process.exitCode = 1;
  }
}
