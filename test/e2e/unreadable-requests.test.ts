import { now } from '../support/changes';
import { useService } from '../support/in-process';
import { rawConnection, requestHead } from '../support/raw-http';

const service = useService('sqlite');

async function answerTo(request) {
  const socket = await rawConnection(service.url);
  socket.write(request, 'latin1');
  return Buffer.concat(await socket.toArray()).toString();
}

const get = (...headers) => requestHead('GET /orders', ...headers);
const chunked = ['Content-Type: application/json', 'Transfer-Encoding: chunked'];

test.each([
  ['a large header', 431, 'headers_too_large', get(`Cookie: ${'a'.repeat(20_000)}`)],
  ['a header still being sent', 431, 'headers_too_large', get(`Cookie: ${'a'.repeat(2_000_000)}`)],
  ['a long URL', 431, 'headers_too_large', requestHead(`GET /orders?q=${'a'.repeat(20_000)}`)],
  ["a space in a header's name", 400, 'invalid_request', get('Hunter2 Key: a')],
  ['a control character in a header', 400, 'invalid_request', get('X-Note: hunter2\x01')],
  ['two lengths', 400, 'invalid_request', get('Content-Length: 1', 'Content-Length: 2')],
  ['a bad chunk', 400, 'invalid_request', `${requestHead('POST /orders', ...chunked)}hunter2\r\n`],
  ['another protocol', 400, 'invalid_request', 'hunter2\r\n\r\n'],
  ['no Host', 400, 'invalid_request', 'GET /orders HTTP/1.1\r\n\r\n'],
  ['an unknown expectation', 417, 'expectation_failed', get('Expect: hunter2')],
])('%s is a problem like any other: %i', async (_, status, code, request) => {
  const [head, body] = (await answerTo(request)).split('\r\n\r\n');
  const [statusLine, ...lines] = head.toLowerCase().split('\r\n');
  const headers = Object.fromEntries(lines.map((line) => line.split(': ')));
  expect(statusLine).toContain(`http/1.1 ${status} `);
  expect(headers).toMatchObject({
    'content-type': 'application/problem+json; charset=utf-8',
    'content-length': String(Buffer.byteLength(body)),
    'x-content-type-options': 'nosniff',
  });
  expect(JSON.parse(body)).toMatchObject({ status, code, type: `urn:ordertrail:problem:${code}` });
  expect(service.logs).toContainEqual(
    expect.objectContaining({ requestId: headers['x-request-id'], status, code }),
  );
  expect(body + JSON.stringify(service.logs)).not.toMatch(/hunter2/i);
});

test('a refusal never passes for the answer to the request before it', async () => {
  const waiting = requestHead(`GET /changes?wait=60&cursor=${await now(service.api)}`);
  expect(await answerTo(`${waiting}not http\r\n\r\n`)).toBe('');
});

test("HTTP/1.0 needs no Host, as a balancer's probe may send none", async () => {
  expect(await answerTo('GET /health/live HTTP/1.0\r\n\r\n')).not.toContain('invalid_request');
});
