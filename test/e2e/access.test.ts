import 'reflect-metadata';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { clientFor, MUG } from '../support/client';
import { serving, useService } from '../support/in-process';
import { rawRequest } from '../support/raw-http';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const SECRETS = {
  read: 'reader-secret-0001',
  write: 'writer:secret=0002',
  admin: 'admin-secret-00003',
};
const API_KEYS = `report:read:${SECRETS.read}, shop:WRITE:${SECRETS.write},ops:admin:${SECRETS.admin}`;
const bearer = (secret) => ({ authorization: `Bearer ${secret}` });
const ANY_ID = '00000000-0000-4000-8000-000000000000';

describe('with API keys', () => {
  // Taken from the router itself, so that a route which no document lists is walked too.
  const routes = [];
  const collect = ({ fastify }) =>
    fastify.addHook('onRoute', ({ method, url }) => {
      for (const one of [method].flat()) routes.push({ method: one, url });
    });
  beforeAll(() => subscribe('fastify.initialization', collect));
  const service = useService('sqlite', { API_KEYS });
  beforeAll(() => unsubscribe('fastify.initialization', collect));
  const as = (role) => clientFor(service.url, bearer(SECRETS[role]));

  const isPublic = (url) =>
    /^\/($|tracking|health\/|console\/sign-(in|out)$|docs|openapi\.json$)/.test(url);
  function roleFor({ method, url }) {
    if (url.startsWith('/admin') || /\/(erase|stores)$/.test(url)) return 'admin';
    if (url.startsWith('/console/orders/:id/')) return 'write';
    return ['GET', 'HEAD'].includes(method) ? 'read' : 'write';
  }

  test('every route is closed to all but its role, unless it is meant to be public', async () => {
    expect(routes.filter(({ url }) => !isPublic(url)).length).toBeGreaterThanOrEqual(22);
    const callers = [{}, bearer('wrong'), ...Object.values(SECRETS).map(bearer)];
    // Signing in takes its key from the form, and is 401 without one.
    const isSignIn = ({ method, url }) =>
      method === 'POST' && /^\/console\/sign-in(\/resume)?$/.test(url);
    for (const route of routes.filter((route) => !isSignIn(route))) {
      const path = route.url.replace(/:\w+/g, ANY_ID);
      const answers = await Promise.all(
        callers.map((headers) => service.api.send(route.method, path, undefined, headers)),
      );
      const refusals = answers.map(({ status }) => ([401, 403].includes(status) ? status : 'in'));
      const expected = {
        read: [401, 401, 'in', 'in', 'in'],
        write: [401, 401, 403, 'in', 'in'],
        admin: [401, 401, 403, 403, 'in'],
      }[roleFor(route)];
      expect([route, refusals]).toEqual([
        route,
        isPublic(route.url) ? Array(5).fill('in') : expected,
      ]);
    }
  });

  test.each([
    '/nowhere',
    '/docs/../orders',
    '/%6frders',
    '//orders',
    '/orders/',
    '/tracking/../orders',
  ])('the spelling %s opens nothing', async (path) => {
    const { id } = await as('write').order();
    const { status, body } = await rawRequest(service.url, 'GET', path);
    expect(status).toBeGreaterThanOrEqual(400);
    expect(JSON.stringify(body)).not.toContain(id);
  });

  test('a refusal says how to authenticate, and the scheme has any letter case', async () => {
    expect(await service.api.get('/orders')).toMatchObject({
      headers: { 'www-authenticate': 'Bearer' },
      body: { code: 'unauthorized' },
    });
    const headers = { authorization: `bEARER ${SECRETS.read}` };
    expect((await service.api.get('/orders', headers)).status).toBe(200);
  });

  test('the history shows which key made each change', async () => {
    const { id } = await as('write').must('POST', '/orders');
    await as('admin').post(`/orders/${id}/items`, MUG, { 'x-request-id': 'ticket-7' });
    expect(await as('read').all(`/orders/${id}/events`)).toMatchObject([
      { caller: 'shop' },
      { caller: 'ops', requestId: 'ticket-7' },
    ]);
  });

  test('an idempotency key belongs to its caller', async () => {
    const create = (role) => as(role).post('/orders', {}, { 'idempotency-key': 'shared' });
    const [first, other, again] = [
      await create('write'),
      await create('admin'),
      await create('write'),
    ];
    expect(other.body.id).not.toBe(first.body.id);
    expect(again.body.id).toBe(first.body.id);
  });

  test('no secret, right or wrong, reaches the log', async () => {
    await as('admin').get('/admin/persistence');
    await service.api.get(`/orders?key=${SECRETS.read}`, bearer('mistyped-secret'));
    expect(service.logs).toContainEqual(expect.objectContaining({ caller: 'ops' }));
    expect(JSON.stringify(service.logs)).not.toMatch(/secret/);
  });
});

describe('without API keys', () => {
  const service = useService('sqlite', { CORS_ORIGINS: 'https://shop.example' });
  const create = (headers) => rawRequest(service.url, 'POST', '/orders', headers);

  test.each([
    { host: 'rebound.example' },
    { host: 'localhost.rebound.example:3000' },
    { origin: 'https://other.example' },
    { origin: 'http://127.0.0.1:1' },
    { origin: 'null' },
    { 'sec-fetch-site': 'cross-site' },
  ])('a request with %j is refused, and makes nothing', async (headers) => {
    const before = await service.api.all('/orders');
    const answer = await create(headers);
    expect(answer).toMatchObject({ status: 403, body: { code: 'foreign_origin' } });
    expect(answer.headers['access-control-allow-origin']).toBeUndefined();
    expect(await service.api.all('/orders')).toEqual(before);
  });

  test('its own pages, and localhost, may call', async () => {
    expect((await create({ origin: service.url })).status).toBe(201);
    expect((await create({ host: 'localhost:3000' })).status).toBe(201);
  });

  test('a configured origin gets CORS, and no other does', async () => {
    const preflight = (origin) =>
      rawRequest(service.url, 'OPTIONS', '/orders', {
        origin,
        'access-control-request-method': 'POST',
      });
    expect(await preflight('https://shop.example')).toMatchObject({
      status: 204,
      headers: { 'access-control-allow-origin': 'https://shop.example' },
    });
    expect((await preflight('https://other.example')).headers).not.toHaveProperty(
      'access-control-allow-origin',
    );
    expect(await create({ origin: 'https://shop.example' })).toMatchObject({
      status: 201,
      headers: { 'access-control-expose-headers': expect.stringContaining('ETag') },
    });
  });

  const API = {
    'cache-control': 'no-store',
    'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  };
  const PAGE = {
    'cache-control': 'no-store',
    'content-security-policy': expect.stringMatching(/style-src .*frame-ancestors 'none'/),
  };
  const SWAGGER_UI = {
    'content-security-policy':
      "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'",
  };
  test.each([
    ['/orders', API],
    ['/tracking/NONE', API],
    ['/nowhere', API],
    ['/orders/%zz', API],
    ['/', PAGE],
    ['/docs', SWAGGER_UI],
    ['/docs/swagger-ui.css', SWAGGER_UI],
  ])('%s has the security headers, and none that ask for HTTPS', async (path, own) => {
    const { headers } = await rawRequest(service.url, 'GET', path, {
      accept: own === PAGE ? 'text/html' : 'application/json',
    });
    expect(headers).toMatchObject({
      'x-content-type-options': 'nosniff',
      'x-frame-options': 'DENY',
      'referrer-policy': 'no-referrer',
      'cross-origin-resource-policy': 'same-origin',
      ...own,
    });
    expect(JSON.stringify(headers)).not.toMatch(/strict-transport-security|upgrade-insecure/);
  });
});

describe('the limit on public tracking', () => {
  const limited = async (env, work) =>
    serving({ ...(await fresh('sqlite')).env, TRACKING_RATE_LIMIT: '2', ...env }, work);
  async function statuses(api, ...forwardedFor) {
    const seen = [];
    for (const address of forwardedFor) {
      seen.push((await api.get('/tracking/NONE', { 'x-forwarded-for': address })).status);
    }
    return seen;
  }

  test('ignores X-Forwarded-For from a stranger, and leaves other routes alone', () =>
    limited({}, async (api) => {
      expect(await statuses(api, '192.0.2.1', '192.0.2.2', '192.0.2.3')).toEqual([404, 404, 429]);
      expect(await api.get('/tracking/NONE')).toMatchObject({
        headers: { 'retry-after': expect.stringMatching(/^\d+$/) },
        body: { code: 'rate_limited' },
      });
      expect((await api.send('HEAD', '/tracking/NONE')).status).toBe(429);
      expect((await api.get('/tracking/NONE', { accept: 'text/html' })).body).toContain(
        'Too many look-ups',
      );
      expect((await api.get('/orders')).status).toBe(200);
    }));

  test('behind a trusted proxy, counts the address that the proxy saw', () =>
    limited({ TRUSTED_PROXIES: '127.0.0.0/8' }, async (api) => {
      const forged = ['198.51.100.1, 192.0.2.1', '198.51.100.2, 192.0.2.1'];
      expect(await statuses(api, '192.0.2.1', ...forged, '192.0.2.2')).toEqual([
        404, 404, 429, 404,
      ]);
    }));

  test('counts an IPv6 network as one caller', () =>
    limited({ TRUSTED_PROXIES: '127.0.0.1' }, async (api) => {
      const addresses = ['2001:db8::1', '2001:db8::2', '2001:db8::3', '2001:db8:0:1::1'];
      expect(await statuses(api, ...addresses)).toEqual([404, 404, 429, 404]);
    }));
});
