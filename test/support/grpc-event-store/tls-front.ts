import { readFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import type { Socket } from 'node:net';
import { createServer } from 'node:tls';
import type { TestCertificate } from './certificate';

/** Takes over sockets. As on the real server, one port serves gRPC and the health check. */
export function tlsFront(
  { keyFile, certFile }: TestCertificate,
  serveGrpc: (socket: Socket) => void,
  node: { hasUsers: boolean; answersHealthCheck: boolean },
): (socket: Socket) => void {
  const health = createHttpServer(({ url }, response) => {
    if (url !== '/health/live') response.writeHead(404).end();
    else if (node.answersHealthCheck) response.writeHead(node.hasUsers ? 204 : 503).end();
  });
  const front = createServer(
    { key: readFileSync(keyFile), cert: readFileSync(certFile), ALPNProtocols: ['h2', 'http/1.1'] },
    (socket) =>
      socket.alpnProtocol === 'h2' ? serveGrpc(socket) : health.emit('connection', socket),
  );
  return (socket) => front.emit('connection', socket);
}
