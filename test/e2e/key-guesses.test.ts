import { Keyring } from '../../src/http/access/keyring';
import { Signer } from '../../src/console/access/signer';
import { readSettings } from '../../src/infrastructure/config/settings';
import { signIn, visit } from '../support/console';
import { sparePort } from '../support/identity-provider';
import { serving, useService } from '../support/in-process';
import { randomFrom } from '../support/random';

const [SHOP, OPS, DOTTED] = ['the-secret-of-shop', 'the-secret-of-ops', 'shaped.like-a.web-token'];
const API_KEYS = `shop:write:${SHOP},ops:admin:${OPS},erp:read:${DOTTED}`;
const service = useService('sqlite', { API_KEYS, TRUSTED_PROXIES: '127.0.0.1' });
afterEach(() => jest.restoreAllMocks());

// The addresses are only ever named in a header, as a proxy would name its client.
const from = (address) => ({ 'x-forwarded-for': address });
const send = (address, secret, path = '/orders', { api } = service) =>
  api.get(path, { ...from(address), authorization: `Bearer ${secret}` });
const statusOf = async (...request: Parameters<typeof send>) => (await send(...request)).status;
async function guess(count, addressOf) {
  const statuses = [];
  for (let n = 0; n < count; n++) statuses.push(await statusOf(addressOf(n), `guess-${n}`));
  return statuses;
}
const limitedAfter = (allowed, more) => [...Array(allowed).fill(401), ...Array(more).fill(429)];

test('a secret has at least 16 characters, and the refusal names its key', () => {
  const read = (secret) => () =>
    readSettings({ API_KEYS: `ops:admin:${OPS},shop:write:${secret}` });
  expect(read('q'.repeat(15))).toThrow(/API_KEYS .*"shop".* 16 characters/);
  expect(read('q'.repeat(15))).not.toThrow('qqq');
  expect(read('q'.repeat(16))).not.toThrow();
});

test('every route and the form share one limit, which guesses sent at once do not outrun', async () => {
  const paths = ['/orders', '/metrics', '/changes', '/admin/persistence', '/console', '/nowhere'];
  const answers = await Promise.all(
    Array.from({ length: 70 }, (_, n) =>
      n % 7 < 6
        ? send('192.0.2.1', `guess-${n}`, paths[n % 7])
        : signIn(service.url, { key: `guess-${n}` }, from('192.0.2.1')),
    ),
  );
  expect(answers.map(({ status }) => status).sort()).toEqual(limitedAfter(10, 60));
});

test('past the limit, an address passes only with keys that it has used, until the minute is over', async () => {
  expect(await statusOf('192.0.2.2', SHOP)).toBe(200);
  await guess(10, () => '192.0.2.2');
  const [right, wrong] = [await send('192.0.2.2', OPS), await send('192.0.2.2', 'wrong')];
  expect(right).toMatchObject({ status: 429, body: wrong.body });
  expect(Number(right.headers['retry-after'])).toBeGreaterThan(1);
  expect((await signIn(service.url, { key: OPS }, from('192.0.2.2'))).status).toBe(429);
  expect((await signIn(service.url, { key: SHOP }, from('192.0.2.2'))).status).toBe(303);
  expect([await statusOf('192.0.2.2', SHOP), await statusOf('192.0.2.3', OPS)]).toEqual([200, 200]);
  expect(await statusOf('192.0.2.2', OPS)).toBe(429);

  const now = performance.now.bind(performance);
  jest.spyOn(performance, 'now').mockImplementation(() => now() + 60_000);
  expect(await statusOf('192.0.2.2', OPS)).toBe(200);
});

test('a program that keeps sending one outdated key shuts nobody out', async () => {
  for (let n = 0; n < 15; n++) expect(await statusOf('192.0.2.4', 'outdated')).toBe(401);
  expect(await statusOf('192.0.2.4', SHOP)).toBe(200);
});

test('open routes and Basic authentication answer a right key as they do a wrong one', async () => {
  const basic = (secret) => `Basic ${btoa(`ops:${secret}`)}`;
  const open = ['/', '/tracking/ABC', '/health/ready', '/docs', '/console/sign-in'];
  for (const [path, header] of [
    ...open.map((path) => [path, (secret) => `Bearer ${secret}`] as const),
    ...['/orders', '/metrics', '/console'].map((path) => [path, basic] as const),
  ]) {
    const [right, wrong] = await Promise.all(
      [OPS, 'wrong'].map((secret) => service.api.get(path, { authorization: header(secret) })),
    );
    expect([path, right.status, right.body]).toEqual([path, wrong.status, wrong.body]);
  }
});

test.each([
  ['ports that a proxy adds', (n) => `192.0.2.5:${1000 + n}`],
  ['addresses that the client puts before its own', (n) => `198.51.100.${n}, 192.0.2.6`],
  ['IPv4 written as IPv6', (n) => ['192.0.2.7', '::ffff:192.0.2.7', '::FFFF:c000:207'][n % 3]],
  ['one IPv6 /64', (n) => (n % 2 ? `2001:db8:1::${n}` : `[2001:DB8:1:0:${n}::]:443`)],
  ['words in place of an address', (n) => `_hidden${n}`],
])('%s count as one address', async (_, addressOf) => {
  expect(await guess(12, addressOf)).toEqual(limitedAfter(10, 2));
});

test('the networks of one IPv6 /48 have a limit together', async () => {
  expect(await guess(102, (n) => `2001:db8:2:${n}::1`)).toEqual(limitedAfter(100, 2));
  expect(await statusOf('2001:db8:3::1', OPS)).toBe(200);
});

test('a cookie that is signed with a guess counts as that guess', async () => {
  const id = `${Date.now() + 60_000}`.padEnd(25, '0');
  const open = async (address, signature) => {
    const cookie = `ordertrail_console=${id}.${signature}.ops`;
    return (await visit(service.url, '/console', { ...from(address), cookie })).status;
  };
  const right = await new Signer(OPS, 'ordertrail_console:ops:admin').sign(id);
  expect(await open('192.0.2.8', right)).toBe(200);
  for (const address of ['192.0.2.8', '192.0.2.9'])
    for (let n = 0; n < 10; n++) await open(address, String(n).repeat(43));
  expect([await open('192.0.2.8', right), await open('192.0.2.9', right)]).toEqual([200, 401]);
  expect(await statusOf('192.0.2.9', OPS)).toBe(429);
});

test('a key that looks like an access token is limited too, and bad tokens alone are not', async () => {
  const env = {
    ...service.stores.env,
    TRUSTED_PROXIES: '127.0.0.1',
    OIDC_ISSUER: `http://127.0.0.1:${await sparePort()}`,
    OIDC_AUDIENCE: 'orders',
    OIDC_ROLES: 'support:write',
  };
  const guessesAt = async (own) => {
    const answers = Array.from({ length: 12 }, (_, n) =>
      statusOf('192.0.2.10', `shaped.like-a.${n}`, '/orders', own),
    );
    return (await Promise.all(answers)).sort();
  };
  await serving({ ...env, API_KEYS }, async (_api, own) => {
    expect(await guessesAt(own)).toEqual(limitedAfter(10, 2));
    expect(await statusOf('192.0.2.10', DOTTED, '/orders', own)).toBe(429);
    expect(await statusOf('192.0.2.11', DOTTED, '/orders', own)).toBe(200);
  });
  await serving({ ...env, API_KEYS: `ops:admin:${OPS}` }, async (_api, own) =>
    expect(await guessesAt(own)).toEqual(limitedAfter(12, 0)),
  );
});

describe('the keyring', () => {
  const keys = () => readSettings({ API_KEYS }).apiKeys;
  const outcome = (keyring, ip, secret) => {
    const found = keyring.check(secret, { ip });
    return found instanceof Error ? 'limited' : found ? 'passed' : 'wrong';
  };

  test('keeps its rule over any sequence of keys, guesses and pauses', () => {
    const { below, pick } = randomFrom(34);
    let now = 0;
    jest.spyOn(performance, 'now').mockImplementation(() => now);
    const seen = new Set();
    for (let round = 0; round < 20; round++) {
      const keyring = new Keyring(keys());
      const clients = [1, 2].map((n) => ({
        ip: `192.0.2.${n}`,
        used: new Set(),
        wrong: new Set(),
        since: -Infinity,
      }));
      for (let step = 0; step < 200; step++, now += below(2000)) {
        const client = pick(clients);
        const isRight = below(10) === 0;
        const secret = isRight ? pick([SHOP, OPS, DOTTED]) : `guess-${below(20)}`;
        if (now - client.since >= 60_000) client.wrong.clear();
        const isLimited = client.wrong.size >= 10 && !client.used.has(secret);
        const expected = isLimited ? 'limited' : isRight ? 'passed' : 'wrong';
        expect(outcome(keyring, client.ip, secret)).toBe(expected);
        seen.add(`${isRight} ${expected}`);
        if (expected === 'passed') client.used.add(secret);
        if (expected === 'wrong' && client.wrong.size === 0) client.since = now;
        if (expected === 'wrong') client.wrong.add(secret);
      }
    }
    expect(seen.size).toBe(4);
  });

  test('forgets the oldest guesses in a flood of addresses, and not who has used a key', () => {
    const keyring = new Keyring(keys());
    const useUp = (ip) => Array.from({ length: 11 }, (_, n) => outcome(keyring, ip, `${n}`)).pop();
    outcome(keyring, '192.0.2.1', SHOP);
    expect(useUp('192.0.2.2')).toBe('limited');
    for (let n = 0; n < 20_000; n++) outcome(keyring, `10.0.${n >> 8}.${n & 255}`, 'guess');
    expect(outcome(keyring, '192.0.2.2', 'guess')).toBe('wrong');
    expect([useUp('192.0.2.1'), outcome(keyring, '192.0.2.1', SHOP)]).toEqual([
      'limited',
      'passed',
    ]);
  });
});
