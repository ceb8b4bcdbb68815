import { request } from 'node:http';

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
