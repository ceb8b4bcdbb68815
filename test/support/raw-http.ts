import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';

/** For what `fetch` will not send: a foreign Host, an odd path, a body that comes in parts. */
export function openRequest(url, method, path, headers = {}) {
  const { hostname, port } = new URL(url);
  const outgoing = request({ hostname, port, method, path, headers, agent: false });
  const answer = new Promise((resolve, reject) => {
    outgoing.on('error', reject).on('response', async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      const isJson = text && /json/.test(response.headers['content-type']);
      const { statusCode: status, headers } = response;
      resolve({ status, headers, body: isJson ? JSON.parse(text) : text });
    });
  });
  return { outgoing, answer };
}

export function rawRequest(url, method, path, headers = {}, body = undefined) {
  const length = body === undefined ? {} : { 'content-length': Buffer.byteLength(body) };
  const { outgoing, answer } = openRequest(url, method, path, { ...length, ...headers });
  outgoing.end(body);
  return answer;
}

/** A creation that the service has admitted, and whose body is held back until `finish`. */
export async function heldCreation(url) {
  const { outgoing, answer } = openRequest(url, 'POST', '/orders', {
    'content-type': 'application/json',
    'content-length': 2,
    expect: '100-continue',
  });
  await new Promise((resolve) => outgoing.on('continue', resolve));
  return {
    finish() {
      outgoing.end('{}');
      return answer;
    },
    abort() {
      answer.catch(() => {});
      outgoing.destroy();
    },
  };
}

/** A connection that sends what it is given, and reads nothing until it is told to. */
export async function rawConnection(url) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
  await once(socket, 'connect');
  return socket.setNoDelay().pause();
}

export const requestHead = (line, ...headers) =>
  [`${line} HTTP/1.1`, 'Host: localhost', ...headers, '', ''].join('\r\n');
