import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ADDRESS } from '../support/client';
import { eventually } from '../support/eventually';
import { serving } from '../support/in-process';
import { cli, serve } from '../support/processes';
import { heldCreation } from '../support/raw-http';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const oneLine = (pattern) => ({
  code: 1,
  stderr: expect.stringMatching(new RegExp(`^ordertrail: .*${pattern}.*\n$`)),
});

test('the log is JSON lines with request ids, and holds nothing about a customer', async () => {
  const service = await serve((await fresh('sqlite')).env);
  const { api } = service;
  const body = { customerId: 'customer-17', shippingAddress: ADDRESS };
  const { body: order, headers } = await api.post('/orders', body, { 'x-request-id': 'mine-1' });
  const forged = await api.get(`/tracking/${order.trackingNumber}`, {
    'x-request-id': '","level":"fatal',
  });
  await api.get('/orders?customerId=customer-17');
  await api.post('/orders', '{"shippingAddress": Quay Street}');
  const { stdout } = await service.stop();

  const lines = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines).toContainEqual(
    expect.objectContaining({ level: 'warn', msg: expect.stringMatching(/^No API_KEYS/) }),
  );
  expect(lines.filter(({ msg }) => msg === 'request')).toMatchObject([
    { requestId: 'mine-1', method: 'POST', route: '/orders', status: 201 },
    { requestId: forged.headers['x-request-id'], route: '/tracking/:trackingNumber' },
    { status: 200 },
    { status: 400, code: 'invalid_request' },
  ]);
  expect(headers['x-request-id']).toBe('mine-1');
  expect(stdout).not.toMatch(new RegExp(`Quay|Galway|customer-17|fatal|${order.trackingNumber}`));
});

test('a fault in a statement is a 500, and its log line holds no address', async () => {
  const { env, database } = await fresh('sqlite');
  await serving(env, async (api, { logs }) => {
    await database.sql('DROP TABLE order_items');
    const answer = await api.post('/orders', {
      shippingAddress: ADDRESS,
      items: [{ productName: 'Mug', unitPrice: 1, quantity: 1 }],
    });
    expect(answer).toMatchObject({ status: 500, body: { code: 'internal_error' } });
    await eventually(() => expect(JSON.stringify(logs)).toContain('no such table'));
    expect(JSON.stringify([logs, answer])).not.toMatch(/Quay|Galway/);
  });
});

test('the metrics count requests, conflicts, the backlog and its age', async () => {
  const stores = await fresh('sqlite+grpc');
  await serving(stores.env, async (api) => {
    await stores.events.server.stop();
    await api.order('pending', { trackingNumber: 'ONE' });
    await api.post('/orders', { trackingNumber: 'ONE' });
    const text = await api.must('GET', '/metrics');
    expect(text.split('\n')).toEqual(
      expect.arrayContaining([
        'ordertrail_http_requests_total{method="POST",route="/orders",status="201"} 1',
        'ordertrail_http_requests_total{method="POST",route="/orders",status="409"} 1',
        'ordertrail_http_request_duration_seconds_count{method="POST",route="/orders"} 2',
        'ordertrail_write_conflicts_total 1',
        'ordertrail_backlog_events 3',
      ]),
    );
    expect(Number(/^ordertrail_backlog_age_seconds (.*)$/m.exec(text)[1])).toBeGreaterThan(0);
  });
});

test('overload is shed at once, probes still answer, and every slot comes back', async () => {
  await serving({ ...(await fresh('sqlite')).env, MAX_IN_FLIGHT: '2' }, async (api) => {
    const held = [await heldCreation(api.url), await heldCreation(api.url)];
    expect(await api.get('/orders')).toMatchObject({
      status: 503,
      headers: { 'retry-after': '1' },
      body: { code: 'overloaded' },
    });
    expect((await api.get('/health/ready')).status).toBe(200);
    held[0].abort();
    await eventually(() => api.must('GET', '/orders'));
    expect((await held[1].finish()).status).toBe(201);
  });
});

test('SIGTERM lets a request in flight finish, and exits with 0', async () => {
  const { env, database } = await fresh('sqlite');
  const service = await serve(env);
  await service.api.get('/health/live');
  const held = await heldCreation(service.url);
  const exited = service.stop();
  await service.prints(/Stopping/);
  const { status, body } = await held.finish();
  expect([status, (await exited).code]).toEqual([201, 0]);
  expect(await database.sql('SELECT id FROM orders')).toEqual([{ id: body.id }]);
});

describe('a start that cannot work is one line', () => {
  test('a port in use', async () => {
    const { env } = await fresh('sqlite');
    await serving(env, async (api) => {
      expect(await cli('serve', { ...env, PORT: new URL(api.url).port })).toMatchObject(
        oneLine('is in use'),
      );
    });
  });

  test('a folder that cannot be written', async () => {
    const { database } = await fresh('sqlite');
    // Permissions would not stop root; a file in the folder's place stops everyone.
    const obstacle = join(dirname(database.path), 'data');
    writeFileSync(obstacle, '');
    expect(await cli('serve', { DATABASE_URL: `sqlite:${obstacle}/orders.db` })).toMatchObject(
      oneLine('Cannot open the SQLite file .*data/orders.db'),
    );
  });

  test('bad settings', async () => {
    expect(await cli('serve', { PERSISTENCE: 'both', PORT: 'http' })).toMatchObject(
      oneLine('PERSISTENCE must .* PORT must'),
    );
  });
});
