import fc from 'fast-check';
import { existsSync, readdirSync, readlinkSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { now } from '../support/changes';
import { eventually } from '../support/eventually';
import { useService } from '../support/in-process';
import { rawConnection, requestHead } from '../support/raw-http';

const LIMIT = 6;
const service = useService('sqlite', { MAX_IN_FLIGHT: `${LIMIT}`, MAX_WAITING: `${LIMIT}` });

const JSON_TYPE = 'Content-Type: application/json';
const post = (path, body, length = body.length) =>
  requestHead(`POST ${path}`, JSON_TYPE, `Content-Length: ${length}`) + body;
const LARGE = `{${' '.repeat(100_000)}}`;
let poll;
/** A poll waits only at the feed's end, which each order that is created moves on. */
const pollFromNow = async () => (poll = `GET /changes?wait=60&cursor=${await now(service.api)}`);
beforeAll(pollFromNow);

const REQUESTS = {
  probe: () => requestHead('GET /health/ready'),
  page: () => requestHead('GET /tracking'),
  list: () => requestHead('GET /orders'),
  console: () => requestHead('GET /console'),
  csv: () => requestHead('GET /console/orders.csv'),
  file: () => requestHead('GET /docs/swagger-ui-bundle.js'),
  poll: () => requestHead(poll),
  unknown: () => post('/nowhere', '{}'),
  undecodable: () => requestHead('GET /orders/%zz'),
  last: () => requestHead('GET /orders', 'Connection: close'),
  invalid: () => post('/orders', '{"colour":1}'),
  large: () => post('/orders', `{"colour":1${' '.repeat(100_000)}}`),
  largeAndValid: () => post('/orders', LARGE),
  tooLarge: () => post('/orders', '{', 2_000_000),
  halfBody: () => post('/orders', '{"note"', 5000),
  halfForm: () => post('/console/sign-in', 'key=', 5000),
  halfChunk: () => requestHead('POST /orders', JSON_TYPE, 'Transfer-Encoding: chunked') + 'ff\r\n{',
  garbage: () => 'not http\r\n\r\n',
};

/** How many of `count` such requests are admitted side by side, each being held until the last. */
async function admitted(count, request) {
  const sockets = await Promise.all(
    Array.from({ length: count }, () => rawConnection(service.url)),
  );
  let refused = 0;
  for (const socket of sockets) {
    socket.on('data', (text) => (refused += Number(text.includes(' 503 ')))).resume();
    socket.write(request);
  }
  // The server takes connections in order, so this is answered after those were decided.
  await service.api.get('/health/ready');
  await sleep(10);
  for (const socket of sockets) socket.destroy();
  return count - refused;
}

const openFiles = () =>
  (existsSync('/proc/self/fd') ? readdirSync('/proc/self/fd') : []).filter((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`).includes('swagger-ui');
    } catch {
      return false;
    }
  });

const allIsFree = () =>
  eventually(async () => {
    await pollFromNow();
    expect(await admitted(LIMIT + 1, REQUESTS.halfBody())).toBe(LIMIT);
    expect(await admitted(LIMIT + 1, REQUESTS.poll())).toBe(LIMIT);
    expect(openFiles()).toEqual([]);
  }, 10_000);

test('however requests end, exactly the limit is free again', async () => {
  const caller = fc.record({
    sends: fc.array(fc.constantFrom(...Object.keys(REQUESTS)), { minLength: 1, maxLength: 8 }),
    reads: fc.boolean(),
    staysMs: fc.constantFrom(0, 1, 10),
    leavesBy: fc.constantFrom('destroy', 'resetAndDestroy', 'end'),
  });
  const call = async ({ sends, reads, staysMs, leavesBy }) => {
    const socket = await rawConnection(service.url);
    socket.write(sends.map((name) => REQUESTS[name]()).join(''));
    if (reads) socket.resume();
    if (staysMs) await sleep(staysMs);
    socket[leavesBy]().resume();
  };
  const sends = [...Array(30).fill('probe'), ...Array(100).fill('page')];
  await fc.assert(
    fc.asyncProperty(fc.array(caller, { minLength: 1, maxLength: 4 }), async (callers) => {
      await Promise.all(callers.map(call));
      await allIsFree();
    }),
    {
      seed: 22,
      numRuns: 20,
      endOnFailure: true,
      examples: [[Array(10).fill({ sends, reads: false, staysMs: 0, leavesBy: 'destroy' })]],
    },
  );
  expect(service.logs.filter(({ level }) => level >= 50)).toEqual([]);
  // More than are parsed at a time, so that a turn which is not given back would show.
  for (let n = 0; n < 10; n++) await eventually(() => service.api.must('POST', '/orders', LARGE));
});

test('pipelined requests are answered in order, and a body may come in pieces', async () => {
  const socket = await rawConnection(service.url);
  const body = JSON.stringify({ note: 'Één voor één' });
  const chunks = [...Buffer.from(body)].map((byte) => `1\r\n${String.fromCharCode(byte)}\r\n`);
  socket.write(
    REQUESTS.page() +
      requestHead('POST /orders', JSON_TYPE, 'Transfer-Encoding: chunked') +
      `${chunks.join('')}0\r\n\r\n${REQUESTS.unknown()}${REQUESTS.last()}`,
    'latin1',
  );
  const text = Buffer.concat(await socket.toArray()).toString();
  expect(text.match(/(?<=HTTP\/1.1 )\d+/g)).toEqual(['200', '201', '404', '200']);
  expect(text).toContain('"note":"Één voor één"');
});
