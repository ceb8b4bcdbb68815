import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { readSettings } from '../../src/infrastructure/config/settings';
import { Sender } from '../../src/infrastructure/webhooks/sender';
import { eventually } from '../support/eventually';
import { serving } from '../support/in-process';
import { newSecret, startReceiver } from '../support/receiver';
import { useFreshStores } from '../support/stores';

const ROOT = join(__dirname, '../..');
const fresh = useFreshStores();
const SECRET = newSecret();
const hook = (url, name = 'A') => ({
  [`WEBHOOK_${name}_URL`]: url,
  [`WEBHOOK_${name}_SECRET`]: SECRET,
});

let receiver;
beforeEach(async () => (receiver = await startReceiver()));
afterEach(() => receiver.stop());

test("the docs' receiver accepts a delivery, and rejects one that was altered", async () => {
  const [, program] = /```js\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/changes.md'), 'utf8'));
  const child = spawn(process.execPath, ['--input-type=module', '-e', program], {
    cwd: ROOT,
    env: { PORT: '0', WEBHOOK_MAILER_SECRET: SECRET },
  });
  let output = '';
  child.stdout.on('data', (text) => (output += text));
  try {
    const url = `http://127.0.0.1:${await eventually(() => /port (\d+)/.exec(output)[1])}`;
    const env = { ...(await fresh('sqlite')).env, ...hook(url, 'MAILER'), ...hook(receiver.url) };
    await serving(env, async (api) => {
      const { trackingNumber } = await api.order('shipped');
      await eventually(() => expect(output).toContain(`order.shipped ${trackingNumber}`));
      await eventually(() => expect(receiver.calls).toHaveLength(3));
    });

    const { raw, headers } = receiver.calls[2];
    const signed = Object.entries(headers).filter(([name]) => name.startsWith('webhook-'));
    const post = async (body) =>
      (await fetch(url, { method: 'POST', headers: signed, body })).status;
    expect(await post(raw)).toBe(204);
    expect(await post(raw.replace('"version":4', '"version":5'))).toBe(400);
  } finally {
    child.kill();
    await once(child, 'close');
  }
});

test('a secret needs 24 bytes, also as the second of two', () => {
  const ofBytes = (length) => `whsec_${Buffer.alloc(length, 7).toString('base64')}`;
  const read = (secret) => readSettings({ ...hook(receiver.url), WEBHOOK_A_SECRET: secret });
  expect(read(ofBytes(24)).webhooks[0].keys).toEqual([Buffer.alloc(24, 7)]);
  for (const secret of [ofBytes(23), `${SECRET},${ofBytes(23)}`])
    expect(() => read(secret)).toThrow('WEBHOOK_A_SECRET must be whsec_ and at least 24 bytes');
});

test('a list may end with a comma', () => {
  const { webhooks } = readSettings({ ...hook(receiver.url), WEBHOOK_A_TYPES: 'order.shipped,' });
  expect(webhooks[0].types).toEqual(['order.shipped']);
});

describe('a delivery', () => {
  async function outcomeOf(answer, timeoutMs = undefined) {
    receiver.answer = answer;
    const sender = new Sender(readSettings(hook(receiver.url)).webhooks[0], timeoutMs);
    return sender.send({ id: 'a', type: 'b', occurredAt: 'c' }).finally(() => sender.close());
  }

  test('follows no redirect', async () => {
    const redirect = (response) => response.writeHead(307, { location: '/elsewhere' }).end();
    expect(await outcomeOf(redirect)).toEqual({ reason: 'HTTP 307' });
    expect(receiver.calls).toHaveLength(1);
  });

  test('cuts off an endless answer, and goes by its status', async () => {
    const chunks = function* () {
      for (;;) yield 'x'.repeat(10_000);
    };
    const endless = (response) => Readable.from(chunks()).pipe(response);
    expect(await outcomeOf(endless, 600_000)).toBeUndefined();
  });

  test('ends in silence, and when the connection breaks', async () => {
    expect(await outcomeOf(() => {}, 200)).toEqual({ reason: 'no answer within 200 ms' });
    expect(await outcomeOf((response) => response.destroy())).toEqual({ reason: 'ECONNRESET' });
  });

  test('reads Retry-After as a date too', async () => {
    const inAnHour = { 'retry-after': new Date(Date.now() + 3_600_000).toUTCString() };
    const { retryAfterMs } = await outcomeOf((response) => response.writeHead(503, inAnHour).end());
    expect(Math.round(retryAfterMs / 600_000)).toBe(6);
  });
});

test.each([
  ['WEBHOOK_A_URL', ''],
  ['WEBHOOK_A_URL', 'ftp://me:hunter2@localhost'],
  ['WEBHOOK_A_URL', 'http://me:hunter2%@localhost'],
  ['WEBHOOK_A_SECRET', ''],
  ['WEBHOOK_A_SECRET', 'hunter2'],
  ['WEBHOOK_A_TYPES', 'order.sent'],
  ['WEBHOOK_A_TYPES', ','],
  ['WEBHOOK_A_SECRET', ','],
])('%s=%s is refused by name, and not quoted', (name, value) => {
  const read = () => readSettings({ ...hook(receiver.url), [name]: value });
  expect(read).toThrow(`${name} must`);
  expect(read).not.toThrow('hunter2');
});
