// Takes two orders through all three modes, in a temporary folder, and shows that nothing changes.
// Then it switches the running service, under a writer.
import { deepStrictEqual } from 'node:assert';
import { execFile, spawnSync } from 'node:child_process';
import { promisify } from 'node:util';
import { call, cwd, env, main, serving } from './service.mjs';

function under(mode, work) {
  console.log(`\nPERSISTENCE=${mode}`);
  const onLog = (message) => message.startsWith('Switched') && console.log(`  ${message}`);
  return serving({ settings: { PERSISTENCE: mode }, onLog }, (url) =>
    work((path, method = 'GET', body = undefined) => call(url + path, method, body)),
  );
}

async function show(api, heading, expected) {
  const { data } = await api('/orders');
  if (expected) deepStrictEqual(data, expected);
  console.log(`  ${heading}:`);
  for (const { trackingNumber, status, total, currency, version } of data) {
    console.log(
      `    ${trackingNumber}  ${status.padEnd(9)}  ${total} ${currency}  version ${version}`,
    );
  }
  return data;
}

const orderOf = (productName, unitPrice, quantity) => ({
  currency: 'EUR',
  items: [{ productName, unitPrice, quantity }],
  shippingAddress: { line1: '1 Quay Street', city: 'Galway', country: 'IE' },
});
const SAME = 'The same orders, field for field';
let mugs;

const asRows = await under('state', async (api) => {
  mugs = `/orders/${(await api('/orders', 'POST', orderOf('Mug', '4.50', 6))).id}`;
  await api('/orders', 'POST', orderOf('Teapot', '32.00', 1));
  await api(`${mugs}/confirm`, 'POST');
  return show(api, 'Two new orders, kept as rows alone');
});

const asBoth = await under('dual', async (api) => {
  await show(api, SAME, asRows);
  await api(`${mugs}/ship`, 'POST', { carrier: 'An Post' });
  await api(`${mugs}/checkpoints`, 'POST', { description: 'Sorted', location: 'Athlone' });
  return show(api, 'After shipping one');
});

await under('events', async (api) => {
  await show(api, SAME, asBoth);
  await api(`${mugs}/deliver`, 'POST');
  console.log('  The history of the shipped one, after its delivery:');
  for (const { version, occurredAt, type } of (await api(`${mugs}/events`)).data) {
    console.log(`    version ${version}  ${occurredAt}  ${type}`);
  }
});

await under('auto', async (api) => {
  const counts = { made: 0, failed: 0 };
  let isWriting = true;
  const writer = (async () => {
    for (; isWriting; counts.made++) {
      await api('/orders', 'POST', orderOf('Cup', '3.00', 1)).catch(() => counts.failed++);
    }
  })();
  try {
    for (const mode of ['state', 'dual']) {
      const { stdout } = await promisify(execFile)(process.execPath, [main, 'switch', mode], {
        cwd,
        env,
      });
      console.log(`  ordertrail switch ${mode}: ${stdout.trim()}`);
    }
  } finally {
    isWriting = false;
    await writer;
  }
  console.log(`  Meanwhile a writer made ${counts.made} requests, and ${counts.failed} failed.`);
  deepStrictEqual(counts.failed, 0);
});

console.log('\nordertrail verify');
const options = { cwd, env: { ...env, LOG_LEVEL: 'warn' }, stdio: 'inherit' };
process.exitCode = spawnSync(process.execPath, [main, 'verify'], options).status ?? 1;
