import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { follow } from '../support/changes';
import { clientFor } from '../support/client';
import { oldOrder } from '../support/old-orders';
import { cli, launch, serve } from '../support/processes';
import { ROOT } from '../support/shell';
import { temporaryFolder, useFreshStores } from '../support/stores';
import { useShortTimings } from '../support/timings';

const PAGE = readFileSync(join(ROOT, 'docs/importing.md'), 'utf8');
const block = (language) => new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 's').exec(PAGE)[1];
const SECRET = 'a-secret-that-is-long-enough';

useShortTimings();
const fresh = useFreshStores();
const folder = temporaryFolder();
afterAll(folder.remove);

function runScript(content, env) {
  const [main, file] = ['import.mjs', 'orders.jsonl'].map((name) => join(folder.path, name));
  writeFileSync(main, block('js'));
  writeFileSync(file, content);
  return launch([file], env, { main });
}

test("the docs' script moves a file in, and names the lines that it cannot", async () => {
  const { env } = await fresh('sqlite');
  const { url } = await serve({ ...env, API_KEYS: `mover:write:${SECRET}` });
  const wordy = {
    items: Array(60).fill({ productName: 'é'.repeat(900), unitPrice: 1, quantity: 1 }),
  };
  const lines = [
    JSON.stringify(JSON.parse(block('json'))),
    '',
    '{"trackingNumber": ',
    JSON.stringify(oldOrder('BAD', { shipments: [{}] })),
    JSON.stringify(oldOrder('HUGE', { note: 'x'.repeat(1_100_000) })),
    ...Array.from({ length: 12 }, (_, n) => JSON.stringify(oldOrder(`WORDY-${n}`, wordy))),
  ];
  const latin1 = Buffer.from(JSON.stringify(oldOrder('LATIN', { note: 'Müller' })), 'latin1');
  const file = Buffer.concat([Buffer.from(`\ufeff${lines.join('\r\n')}\r\n`), latin1]);

  const keyless = await runScript(file, { ORDERTRAIL_URL: url }).exited;
  expect(keyless).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('Bearer') });

  const settings = { ORDERTRAIL_URL: url, ORDERTRAIL_KEY: SECRET };
  const { code, stdout, stderr } = await runScript(file, settings).exited;
  expect([code, stdout.trim().split('\n').slice(1)]).toEqual([
    1,
    ['13 created, 0 there already, 4 refused'],
  ]);
  expect(stderr.match(/^Line \d+/gm).sort()).toEqual(['Line 18', 'Line 3', 'Line 4', 'Line 5']);
  expect(stderr).toContain('Line 4: shipments[0].carrier is required.');
  expect(await runScript(lines[0], settings).exited).toMatchObject({
    code: 0,
    stdout: '0 created, 1 there already, 0 refused\n',
  });
  expect((await clientFor(url).get('/tracking/OLD-7K2M-9QXD')).body.status).toBe('delivered');
});

test.each([
  ['dual', 'sqlite'],
  ['events', 'sqlite+grpc'],
])(
  'it gives each order once when the service is killed amid it: %s on %s',
  async (mode, layout) => {
    const env = { ...(await fresh(layout)).env, PERSISTENCE: mode };
    const orders = Array.from({ length: 400 }, (_, n) => JSON.stringify(oldOrder(`OLD-${n}`)));
    const first = await serve(env);
    const script = runScript(orders.join('\n'), { ORDERTRAIL_URL: first.url });
    // Some of the second hundred are stored.
    while ((await first.api.get('/tracking/OLD-100')).status !== 200);
    await first.kill();
    const { api } = await serve({ ...env, PORT: new URL(first.url).port });

    const { code, stdout, stderr } = await script.exited;
    expect([code, stderr]).toEqual([0, expect.stringContaining('Trying again')]);
    const [created, existing] = stdout.trim().split('\n').at(-1).match(/\d+/g).map(Number);
    expect(created + existing).toBe(400);
    const stored = await api.all('/orders?limit=200');
    expect(stored.map(({ version }) => version)).toEqual(Array(400).fill(5));
    const { changes } = await follow(api);
    expect(changes.map(({ type, orderId }) => type + orderId).sort()).toEqual(
      stored.map(({ id }) => `order.imported${id}`).sort(),
    );
    expect((await cli('verify --json', env)).report).toMatchObject({ agree: true, checked: 400 });
  },
);
