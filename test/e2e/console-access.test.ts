import { clientFor } from '../support/client';
import { signIn, visit } from '../support/console';
import { useService } from '../support/in-process';
import { serve, skewedBy } from '../support/processes';
import { rawRequest } from '../support/raw-http';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const [READER, ADMIN] = ['reader+secret&0001', 'admin-secret-0002'];
const API_KEYS = `help@desk:read:${READER},ops:admin:${ADMIN}`;

test('a cookie works on every instance, until it expires or its key changes', async () => {
  const { env } = await fresh('sqlite');
  const first = await serve({ ...env, API_KEYS });
  const [reader, admin] = [
    await signIn(first.url, { key: READER }),
    await signIn(first.url, { key: ADMIN }),
  ];
  const statusesWith = async (settings) => {
    const other = await serve({ ...env, ...settings });
    const pages = [reader, admin].map(({ cookie }) => visit(other.url, '/console', { cookie }));
    const statuses = (await Promise.all(pages)).map(({ status }) => status);
    await other.stop();
    return statuses;
  };
  const rotating = `help@desk:read:the-next-secret-0003,${API_KEYS}`;
  expect(await statusesWith({ API_KEYS: rotating, ...skewedBy(7 * 60) })).toEqual([200, 200]);
  expect(await statusesWith({ API_KEYS, ...skewedBy(8 * 60 + 1) })).toEqual([401, 401]);
  expect(await statusesWith({ API_KEYS: `ops:admin:${ADMIN}` })).toEqual([401, 200]);
  const changed = `help@desk:admin:${READER},ops:admin:the-next-secret-0003`;
  expect(await statusesWith({ API_KEYS: changed })).toEqual([401, 401]);
});

test('failed attempts are limited for each address, and neither keys nor searches are logged', async () => {
  const service = await serve({
    ...(await fresh('sqlite')).env,
    API_KEYS,
    TRUSTED_PROXIES: '127.0.0.1',
    LOG_LEVEL: 'trace',
  });
  const { url } = service;
  const guesses = await Promise.all(
    Array.from({ length: 14 }, (_, n) => signIn(url, { key: `secret-${n}` })),
  );
  expect(guesses.filter(({ status }) => status === 401)).toHaveLength(10);
  expect(await signIn(url, { key: READER })).toMatchObject({
    status: 429,
    headers: { 'retry-after': expect.stringMatching(/^\d+$/) },
    body: expect.stringContaining('Too many attempts'),
    cookie: undefined,
  });

  const office = { 'x-forwarded-for': '192.0.2.1' };
  const fromOffice = () => signIn(url, { key: READER }, office);
  for (let n = 0; n < 12; n++) expect((await fromOffice()).status).toBe(303);
  const { cookie } = await fromOffice();
  for (const path of ['?q=needle', '?email=needle', '/orders.csv?q=needle', '/needle']) {
    await visit(url, `/console${path}`, { ...office, cookie });
  }
  const { stdout, stderr } = await service.stop();
  expect(stdout).toContain('"caller":"help@desk"');
  expect(stdout + stderr).not.toMatch(new RegExp(`secret|needle|${cookie.split('.')[1]}`));
});

describe('with keys', () => {
  const service = useService('sqlite', { API_KEYS, TRUSTED_PROXIES: '127.0.0.1' });
  const cookieOf = async (key) => (await signIn(service.url, { key })).cookie;

  test('a stranger is shown the form, which leads back to the page that was asked for', async () => {
    const { id } = await clientFor(service.url, { authorization: `Bearer ${ADMIN}` }).order();
    const next = `/console/orders/${id}?version=1`;
    for (const path of [next, '/console', '/console/orders.csv', '/console/stores']) {
      const { status, words } = await visit(service.url, path);
      expect([status, words]).toEqual([401, expect.stringContaining('Sign in')]);
      expect(words).not.toMatch(/Mug|Galway|sqlite/i);
    }
    expect((await visit(service.url, next)).body).toContain(`value="${next}"`);
    const { headers, cookie } = await signIn(service.url, { key: READER, next });
    expect(headers.location).toBe(next);
    expect(await visit(service.url, next, { cookie })).toMatchObject({
      status: 200,
      headers: { 'cache-control': 'no-store' },
      words: expect.stringContaining('Added 6 × Mug'),
    });
  });

  test('the cookie holds no secret, is kept from scripts and other paths, and is secure behind TLS', async () => {
    const { setCookie } = await signIn(service.url, { key: ADMIN });
    expect(setCookie).toMatch(
      /^ordertrail_console=\d+\.[\w-]{43}\.ops; Max-Age=28800; Path=\/console; HttpOnly; SameSite=Lax$/,
    );
    for (const headers of [
      { 'x-forwarded-proto': 'https' },
      { host: 'orders.example', origin: 'https://orders.example' },
    ]) {
      expect((await signIn(service.url, { key: ADMIN }, headers)).setCookie).toContain('; Secure');
    }
  });

  test('it opens no route of the API, and is no key', async () => {
    const cookie = await cookieOf(ADMIN);
    const token = cookie.split('=')[1];
    for (const path of ['/orders', '/changes', '/metrics', '/admin/persistence']) {
      for (const headers of [{ cookie }, { authorization: `Bearer ${token}` }]) {
        expect((await service.api.get(path, headers)).status).toBe(401);
      }
    }
    expect((await service.api.post('/orders', {}, { cookie })).status).toBe(401);
    expect((await signIn(service.url, { key: token })).status).toBe(401);
  });

  test('one that is altered opens nothing', async () => {
    const [start, signature] = (await cookieOf(READER)).split('.');
    for (const cookie of [
      `${start}.${signature}.ops`,
      `${start}0.${signature}.help@desk`,
      `${start}.${'A'.repeat(43)}.help@desk`,
      `${start}..help@desk`,
      'ordertrail_console=%E9',
    ]) {
      expect([cookie, (await visit(service.url, '/console', { cookie })).status]).toEqual([
        cookie,
        401,
      ]);
    }
  });

  test('only an admin sees the stores', async () => {
    const [reader, admin] = [{ cookie: await cookieOf(READER) }, { cookie: await cookieOf(ADMIN) }];
    expect((await visit(service.url, '/console', reader)).words).not.toContain('Stores');
    expect(await visit(service.url, '/console/stores', reader)).toMatchObject({
      status: 403,
      words: expect.stringContaining('This needs the role admin'),
    });
    expect((await visit(service.url, '/console/stores', admin)).status).toBe(200);
  });

  test.each([
    'https://other.example/console',
    '//other.example',
    '/\\other.example',
    '/console/..//other.example',
    '/console/%2e%2e/orders',
    '/console.other.example',
    '/console?\r\nset-cookie: a=b',
    '/console?é',
  ])('signing in does not lead to %j', async (next) => {
    expect((await signIn(service.url, { key: READER, next })).headers.location).toBe('/console');
  });

  test.each([
    { origin: 'https://other.example' },
    { origin: 'http://127.0.0.1:1' },
    { origin: 'null' },
    { 'sec-fetch-site': 'cross-site' },
    { 'sec-fetch-site': 'same-site' },
  ])('a post with %j signs nobody in or out', async (headers) => {
    const out = await rawRequest(service.url, 'POST', '/console/sign-out', headers);
    for (const answer of [out, await signIn(service.url, { key: READER }, headers)]) {
      expect([answer.status, answer.headers['set-cookie']]).toEqual([403, undefined]);
    }
  });
});

describe('without keys', () => {
  const service = useService('sqlite');

  test.each(['', '/stores', '/orders.csv'])('/console%s is as open as the API', async (page) => {
    const path = `/console${page}`;
    expect((await visit(service.url, path)).status).toBe(200);
    for (const headers of [
      { host: 'rebound.example' },
      { origin: 'https://other.example' },
      { 'sec-fetch-site': 'cross-site' },
    ]) {
      expect((await visit(service.url, path, headers)).status).toBe(403);
    }
  });

  test('there is nothing to sign in to', async () => {
    expect((await visit(service.url, '/console/sign-in')).headers.location).toBe('/console');
  });
});
