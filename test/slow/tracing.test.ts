import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ADDRESS, clientFor, MUG } from '../support/client';
import { startCollector } from '../support/collector';
import { eventually } from '../support/eventually';
import { markedOrder, markersIn } from '../support/markers';
import { preloading, serve } from '../support/processes';
import { temporaryFolder, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const [SERVER, ERROR] = [2, 2];

const collectors = [];
afterEach(() => collectors.splice(0).forEach(({ stop }) => stop()));
async function collect(protocol = undefined) {
  collectors.push(await startCollector(protocol));
  return collectors.at(-1);
}

function newParent(flags = '01') {
  const [traceId, spanId] = [16, 8].map((bytes) => randomBytes(bytes).toString('hex'));
  return { traceId, spanId, headers: { traceparent: `00-${traceId}-${spanId}-${flags}` } };
}

/** The names in a trace, each with its children. */
function treeOf(spans, { traceId, spanId }) {
  const children = spans.filter((span) => span.traceId === traceId && span.parentSpanId === spanId);
  return children.map((span) => [span.name, ...treeOf(spans, span)]);
}

const linesOf = ({ stdout }) => stdout.trim().split('\n').map(JSON.parse);
const CREATION = ['POST /orders', ['order.command', ['order.commit']]];

test.each([
  ['state', 'sqlite'],
  ['dual', 'sqlite'],
  ['events', 'sqlite+grpc'],
])('requests that share commits are one whole trace each: %s on %s', async (mode, layout) => {
  const collector = await collect();
  const env = { ...(await fresh(layout)).env, ...collector.env, PERSISTENCE: mode };
  const { api, stop } = await serve(env);
  const live = async (_, n) => {
    const [creating, confirming, listing] = [newParent(), newParent(), newParent()];
    // Large bodies wait for each other's turns.
    const body = JSON.stringify({ items: [MUG], shippingAddress: ADDRESS }).padEnd(n * 2000);
    const created = await api.post('/orders', body, creating.headers);
    const confirmed = await api.post(`/orders/${created.body.id}/confirm`, {}, confirming.headers);
    await api.get('/orders?limit=1', listing.headers);
    return { creating, confirming, listing, requestId: confirmed.headers['x-request-id'] };
  };
  const lives = await Promise.all(Array.from({ length: 40 }, live));
  const lines = linesOf(await stop());

  const own = collector.spans.filter(({ name }) => name !== 'database.query');
  for (const { creating, confirming, listing, requestId } of lives) {
    expect(treeOf(own, creating)).toEqual([CREATION]);
    expect(treeOf(own, confirming)).toEqual([
      ['POST /orders/:id/confirm', ['order.command', ['order.load'], ['order.commit']]],
    ]);
    expect(treeOf(collector.spans, listing)[0]).toContainEqual(['database.query']);
    expect(lines.find((line) => line.requestId === requestId).trace_id).toBe(confirming.traceId);
  }
  expect(new Set(collector.spans.map(({ traceId }) => traceId)).size).toBe(3 * lives.length);
  expect(own.findLast(({ name }) => name === 'order.commit').attributes).toEqual({
    'db.system.name': mode === 'events' ? 'eventstoredb' : 'sqlite',
    'ordertrail.mode': mode,
    'ordertrail.events': ['OrderConfirmed'],
  });
});

test('spans hold nothing that a caller sent, whether the request is served or fails', async () => {
  const collector = await collect();
  const { env, database } = await fresh('sqlite');
  const { url, stop } = await serve({
    ...{ ...env, ...collector.env },
    API_KEYS: 'zqmark-caller:admin:zqmark-secret-of-a-key',
  });
  const api = clientFor(url, {
    authorization: 'Bearer zqmark-secret-of-a-key',
    'user-agent': 'zqmark-agent',
    'x-request-id': 'zqmark-request',
    baggage: 'customer=zqmark-baggage',
  });
  const marked = await markedOrder(api);
  const order = await api.order('shipped', { trackingNumber: 'ZQMARK-NUMBER' });
  const reads = ['/tracking/ZQMARK-NUMBER', '/orders?q=zqmark-q', '/console?q=zqmark-q'];
  for (const path of [...reads, '/zqmark-path', '/orders/zqmark-id', `/orders/${order.id}/events`])
    await api.get(path);
  expect((await api.post('/orders', { trackingNumber: 'ZQMARK-NUMBER' })).status).toBe(409);
  expect((await api.post('/orders', { 'zqmark-field': 1 })).status).toBe(400);
  await database.sql(
    `CREATE TRIGGER refuse BEFORE INSERT ON orders BEGIN SELECT RAISE(ABORT, 'zqmark-fault'); END`,
  );
  const failing = newParent();
  expect((await api.post('/orders', {}, failing.headers)).status).toBe(500);
  const lines = linesOf(await stop());

  const sent = collector.requests.map(({ text }) => text).join();
  expect(markersIn(sent)).toEqual([]);
  for (const id of [order.id, marked.id ?? marked]) expect(sent).not.toContain(id);
  const faults = collector.spans.filter(({ status }) => status.code === ERROR);
  expect(
    faults.map(({ name, traceId, attributes }) => [name, traceId, attributes['error.type']]),
  ).toEqual([
    ['order.commit', failing.traceId, 'RowRefused'],
    ['POST /orders', failing.traceId, 'internal_error'],
  ]);
  expect(lines.find(({ msg }) => msg.includes('zqmark-fault')).trace_id).toBe(failing.traceId);
  expect(collector.spans.map(({ attributes }) => attributes)).toContainEqual({
    'http.request.method': 'POST',
    'http.route': '/orders',
    'http.response.status_code': 409,
    'url.scheme': 'http',
    'ordertrail.problem': 'tracking_number_taken',
  });
});

test.each(['http/protobuf', 'grpc'])(
  '%s takes the usual variables, from .env too',
  async (name) => {
    const collector = await collect(name);
    const folder = temporaryFolder();
    const variables = {
      ...collector.env,
      OTEL_SERVICE_NAME: 'orders-eu',
      OTEL_RESOURCE_ATTRIBUTES: 'deployment.environment.name=test',
      OTEL_EXPORTER_OTLP_HEADERS: 'x-team=shop',
      OTEL_EXPORTER_OTLP_COMPRESSION: 'gzip',
      OTEL_TRACES_SAMPLER: 'parentbased_always_off',
    };
    const text = Object.entries(variables).map((entry) => entry.join('='));
    writeFileSync(join(folder.path, '.env'), text.join('\n'));
    const { api, stop } = await serve({}, { cwd: folder.path });
    const [sampled, unsampled] = [newParent(), newParent('00')];
    for (const headers of [sampled.headers, unsampled.headers, { traceparent: 'nonsense' }])
      expect((await api.post('/orders', {}, headers)).status).toBe(201);
    const lines = linesOf(await stop().finally(folder.remove));

    expect(treeOf(collector.spans, sampled)).toEqual([CREATION]);
    expect(collector.spans).toHaveLength(3);
    expect(collector.spans[0].resource).toMatchObject({
      'service.name': 'orders-eu',
      'deployment.environment.name': 'test',
    });
    expect(collector.requests[0].headers).toMatchObject({ 'x-team': 'shop' });
    expect(lines.map(({ trace_id }) => trace_id)).toContain(unsampled.traceId);
  },
);

test('a long poll is a short trace, and its span ends when its caller leaves', async () => {
  const collector = await collect();
  const env = { ...(await fresh('sqlite')).env, ...collector.env, OTEL_BSP_SCHEDULE_DELAY: '50' };
  const { url } = await serve(env);
  await fetch(`${url}/changes?wait=60`, { signal: AbortSignal.timeout(2500) }).catch(() => {});
  await eventually(() =>
    expect(collector.spans.find(({ name }) => name === 'GET /changes').attributes).toMatchObject({
      'ordertrail.cut_off': true,
    }),
  );
  expect(collector.spans.length).toBeLessThan(10);
});

test.each(['silent', 'gone'])('a collector that is %s holds up nothing', async (state) => {
  const collector = await collect();
  collector.answer = () => {};
  if (state === 'gone') collector.stop();
  const { api, stop, output } = await serve({
    ...{ ...(await fresh('sqlite')).env, ...collector.env },
    OTEL_BSP_MAX_EXPORT_BATCH_SIZE: '4',
    OTEL_BSP_MAX_QUEUE_SIZE: '8',
    // To wait for a silent one would outlast the test.
    OTEL_BSP_EXPORT_TIMEOUT: '900000',
    OTEL_EXPORTER_OTLP_TIMEOUT: state === 'silent' ? '900000' : '100',
  });
  for (let n = 0; n < 20; n++) await api.order('confirmed');
  if (state === 'silent') await eventually(() => expect(collector.requests).toHaveLength(1));
  else await eventually(() => expect(output.stdout).toMatch(/spans were lost.*ECONNREFUSED/));
  const result = await stop();
  expect(result).toMatchObject({ code: 0, stderr: '' });
  expect(linesOf(result).filter(({ msg }) => msg.startsWith('Tracing:'))).toHaveLength(
    state === 'gone' ? 1 : 0,
  );
});

test('under a preloaded SDK it starts none, and adds its spans to that trace', async () => {
  const collector = await collect();
  const { api, output } = await serve({
    ...{ ...(await fresh('sqlite')).env, ...collector.env },
    ...preloading('preloaded-sdk.cjs'),
  });
  const parent = newParent();
  await api.post('/orders', {}, parent.headers);
  await eventually(() => expect(treeOf(collector.spans, parent)).toEqual([['host', CREATION]]));
  expect(collector.spans.filter(({ kind }) => kind === SERVER)).toHaveLength(1);
  await eventually(() => expect(output.stdout).toContain(parent.traceId));
  expect(output.stdout).not.toContain('Tracing');
});

test('with tracing off, nothing of the SDK is loaded', async () => {
  const listing = "process.on('exit', () => console.error(Object.keys(require.cache).join()))";
  const folder = temporaryFolder();
  writeFileSync(join(folder.path, 'list.cjs'), listing);
  const { api, stop } = await serve({ NODE_OPTIONS: '--require ./list.cjs' }, { cwd: folder.path });
  await api.post('/orders', {}, newParent().headers);
  const { stdout, stderr } = await stop().finally(folder.remove);
  expect(new Set(stderr.match(/@opentelemetry.[\w-]+/g))).toEqual(new Set(['@opentelemetry/api']));
  expect(stdout).not.toContain('trace_id');
});
