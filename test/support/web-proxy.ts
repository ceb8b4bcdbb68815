import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import { connect } from 'node:net';

/**
 * A web proxy on loopback. Whatever host it is asked for, it goes to that port on loopback. Set
 * `refuse` to have it do something else with a connection that asks for a tunnel.
 */
export async function startWebProxy() {
  const sockets = new Set();
  const note = ({ method, url, headers }) =>
    proxy.requests.push({ method, url, login: headers['proxy-authorization'] });
  const server = createServer((request, response) => {
    note(request);
    const { port, pathname, search } = new URL(request.url);
    const { method, headers } = request;
    const onward = forward({ host: '127.0.0.1', port, path: pathname + search, method, headers });
    onward.on('response', (answer) => answer.pipe(response.writeHead(answer.statusCode)));
    request.pipe(onward.on('error', () => response.destroy()));
  });
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  server.on('connect', (request, socket) => {
    note(request);
    if (proxy.refuse) return proxy.refuse(socket);
    const onward = connect(Number(request.url.split(':').at(-1)), '127.0.0.1');
    sockets.add(onward.on('error', () => socket.destroy()));
    socket.write('HTTP/1.1 200 Connection established\r\n\r\n');
    socket.pipe(onward).pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const proxy = {
    url: `http://127.0.0.1:${server.address().port}`,
    requests: [],
    refuse: undefined,
    stop() {
      for (const socket of sockets) socket.destroy();
      return once(server.close(), 'close');
    },
  };
  return proxy;
}
