// How long writes stop when PostgreSQL fails over under two instances. docs/failover.md has the method.
// node bench/failover.mjs [--rounds 3] [--timeout 4000]
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { startPostgresPair } from '../scripts/postgres-pair.mjs';
import { PRODUCT, startServer } from './lib/processes.mjs';
import { printMachine, printTable } from './lib/report.mjs';
import { post } from './lib/steady-load.mjs';
import { emptyDatabase } from './lib/stores.mjs';

const { values: options } = parseArgs({
  options: {
    rounds: { type: 'string', default: '3' },
    timeout: { type: 'string', default: '4000' },
  },
});
const CLIENTS = 8;
const REST_MS = 50;

const pair = await startPostgresPair();
const env = {
  PERSISTENCE: 'dual',
  DATABASE_URL: pair.url,
  EVENT_STORE_URL: await emptyDatabase('postgres'),
  STORE_TIMEOUT_MS: options.timeout,
};
const servers = [await startServer([PRODUCT], env), await startServer([PRODUCT], env)];

const lastWriteAt = [0, 0];
let isOver = false;
const clients = Array.from({ length: CLIENTS }, async (_, n) => {
  for (; !isOver; await sleep(REST_MS))
    if (await post(`${servers[n % 2].url}/orders`, {})) lastWriteAt[n % 2] = performance.now();
});

const FAULTS = {
  'Is killed': (old) => old.kill(),
  'Turns read-only': (old) => old.set('default_transaction_read_only', 'on'),
  Hangs: (old) => (pair.address.hang(), old.kill()),
  'Is killed, 5 seconds ahead of its standby': (old) => old.kill(),
};

const rows = [];
for (const [name, strike] of Object.entries(FAULTS)) {
  const gaps = [];
  while (gaps.length < Number(options.rounds)) {
    await pair.addStandby();
    const lags = name.includes('ahead');
    if (lags) await pair.stopReplication();
    await sleep(lags ? 5000 : 1000);
    const [old, struckAt] = [pair.primary, performance.now()];
    await strike(old);
    await pair.promote();
    const promotedAt = performance.now();
    while (Math.min(...lastWriteAt) < promotedAt) {
      if (performance.now() - promotedAt > 60_000) throw new Error('Writes have not resumed.');
      await sleep(5);
    }
    gaps.push({ promotion: promotedAt - struckAt, whole: performance.now() - struckAt });
    await old.kill();
  }
  const range = (part) => {
    const all = gaps.map((gap) => gap[part] / 1000);
    return `${Math.min(...all).toFixed(1)} to ${Math.max(...all).toFixed(1)}`;
  };
  rows.push([name, range('whole'), range('promotion')]);
}
isOver = true;
await Promise.all(clients);

printMachine();
printTable(
  `Seconds from the fault until both instances take writes, with STORE_TIMEOUT_MS=${options.timeout}`,
  ['The primary', 'Gap', 'Of that, the promotion'],
  rows,
);
await Promise.all(servers.map((server) => server.stop()));
await pair.remove();
