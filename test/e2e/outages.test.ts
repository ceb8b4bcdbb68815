import { MUG } from '../support/client';
import { CLEAN, runVerify } from '../support/commands';
import { eventually } from '../support/eventually';
import { refusals } from '../support/grpc-event-store';
import { recordingLogger, serving, start } from '../support/in-process';
import { newOrder, NOBODY, openStorage, seed } from '../support/storage';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const UNAVAILABLE = {
  status: 503,
  headers: { 'retry-after': '1' },
  body: { code: 'store_unavailable' },
};

const OUTAGES = [
  ['refuses connections', (server) => server.stop(), (server) => server.restart()],
  ['is silent', (server) => server.setFault('silent'), (server) => server.setFault('none')],
];

async function onGrpc(mode) {
  const { env, events } = await fresh('sqlite+grpc');
  return { env: { ...env, PERSISTENCE: mode, STORE_TIMEOUT_MS: '700' }, server: events.server };
}

test.each(OUTAGES)(
  'dual: while the event store %s, writes succeed, and the backlog drains afterwards',
  async (_name, begin, end) => {
    const { env, server } = await onGrpc('dual');
    await serving(env, async (api) => {
      await begin(server);
      const { id } = await api.order('confirmed');
      expect((await api.get('/health/ready')).status).toBe(200);
      expect(await api.get(`/orders/${id}/events`)).toMatchObject(UNAVAILABLE);
      expect(await api.must('GET', '/admin/persistence')).toMatchObject({
        ready: true,
        eventStore: { available: false },
        backlog: { events: 4, oldestAgeSeconds: expect.any(Number) },
        lastError: { message: expect.any(String) },
      });
      expect(await api.must('GET', '/metrics')).toMatch(/^ordertrail_backlog_events 4$/m);

      await end(server);
      await eventually(() => expect(server.streamNames()).toContain(`order-${id}`));
      await eventually(async () =>
        expect((await api.must('GET', '/admin/persistence')).backlog.events).toBe(0),
      );
      expect(await api.all(`/orders/${id}/events`)).toHaveLength(4);
    });
  },
);

test.each(OUTAGES)(
  'events: while the event store %s, answers are 503, and afterwards it carries on',
  async (_name, begin, end) => {
    const { env, server } = await onGrpc('events');
    await serving(env, async (api) => {
      const order = await api.order();
      await begin(server);
      const refused = await Promise.all([
        api.get(`/orders/${order.id}`),
        api.post('/orders'),
        api.post(`/orders/${order.id}/confirm`),
        api.get('/health/ready'),
      ]);
      expect(refused).toMatchObject(Array(4).fill(UNAVAILABLE));
      expect((await api.get('/health/live')).status).toBe(200);
      expect(await api.all('/orders')).toEqual([order]);

      await end(server);
      await eventually(() => api.must('GET', '/health/ready'));
      expect((await api.must('POST', `/orders/${order.id}/confirm`)).version).toBe(3);
      expect(await api.all('/orders')).toHaveLength(1);
    });
  },
);

test('events: an append whose reply is lost is projected, and its retry is a replay', async () => {
  const { env, server } = await onGrpc('events');
  await serving(env, async (api) => {
    const { id } = await api.order();
    const add = () => api.post(`/orders/${id}/items`, MUG, { 'idempotency-key': 'k' });
    server.setFault('lose-reply');
    expect(await add()).toMatchObject(UNAVAILABLE);
    server.setFault('none');
    await eventually(async () => expect(await api.all('/orders')).toMatchObject([{ version: 3 }]));
    expect(await add()).toMatchObject({
      status: 201,
      headers: { 'idempotent-replayed': 'true' },
      body: { version: 3 },
    });
  });
});

test('verify calls a backlog lag, not drift', async () => {
  const { env, server } = await onGrpc('dual');
  await seed(env, 2);
  await server.stop();
  const storage = await openStorage(env);
  await storage.repository.save(newOrder(), NOBODY);
  await storage.close();
  await server.restart();
  expect(await runVerify(env)).toMatchObject({ ...CLEAN, checked: 3, lagging: 1 });
});

test('an event store that is still starting is waited for', async () => {
  const { env, server } = await onGrpc('events');
  await server.stop();
  const logger = recordingLogger();
  const starting = start(env, logger);
  await eventually(() => expect(logger.lines[0].msg).toMatch(/^Waiting for esdb:/));
  await server.restart();
  await (await starting).stop();
});

test('an event store that fails after its first answer is waited for too', async () => {
  const { env, server } = await onGrpc('events');
  await serving(env, (api) => api.order());
  let toRefuse = 3;
  server.onCall = ({ stream }) => {
    if (stream === '$all' && toRefuse-- > 0) throw refusals.unavailable();
  };
  await serving(env, async (api, { logs }) => {
    expect(JSON.stringify(logs)).toMatch(/Waiting for/);
    expect(await api.all('/orders')).toHaveLength(1);
  });
});

test('while another process holds the SQLite file, writes are 503 and reads go on', async () => {
  const { env, database } = await fresh('sqlite');
  await serving({ ...env, STORE_TIMEOUT_MS: '300' }, async (api) => {
    const order = await api.order();
    const other = await database.lock();
    expect(await api.post('/orders')).toMatchObject(UNAVAILABLE);
    expect(await api.all('/orders')).toEqual([order]);
    other.close();
    expect((await api.post('/orders')).status).toBe(201);
  });
});
