import type { FastifyInstance } from 'fastify';
import { randomUUID } from 'node:crypto';
import { maxHeaderSize, type OutgoingHttpHeaders, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { Logger } from 'pino';
import { Problem } from './problem';
import type { Connections } from './connections';
import type { ProblemFilter } from './problem-filter';
import { API_HEADERS } from './security-headers';

/** How long a request may take to arrive. */
export const ARRIVAL_MS = 30_000;
/** To close on a caller who is still sending would reset the connection, and lose the answer. */
const LINGER_MS = 1000;

interface ClientError {
  readonly code?: string;
  /** The parser's own words, which never quote the request. */
  readonly reason?: string;
}

/** Answers what Node's parser refuses. There is no request object then, only the connection. */
export function answerClientErrors(connections: Connections, log: Logger) {
  return (error: ClientError, socket: Socket): void => {
    if (socket.writableEnded && error.code === 'HPE_HEADER_OVERFLOW') return;
    const problem = problemOf(error);
    if (!problem || !socket.writable || connections.owesAnswer(socket))
      return void socket.destroy();
    const { headers, body } = answerWith(problem, log);
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${String(value)}\r\n`);
    socket.end(
      `HTTP/1.1 ${problem.status} ${STATUS_CODES[problem.status]}\r\n${lines.join('')}\r\n${body}`,
    );
    if (problem.code !== 'headers_too_large') socket.destroy();
    else setTimeout(() => socket.destroy(), LINGER_MS).unref();
  };
}

/** Node would refuse these itself, with an empty body. It needs `requireHostHeader: false`. */
export function refuseBadHeaders(
  fastify: FastifyInstance,
  problems: ProblemFilter,
  log: Logger,
): void {
  fastify.server.on('checkExpectation', (_request, response) => {
    const problem = new Problem('expectation_failed', 'Expect can only be 100-continue.');
    const { headers, body } = answerWith(problem, log);
    response.writeHead(problem.status, headers).end(body);
  });
  fastify.addHook('onRequest', (request, reply, done) => {
    if (request.raw.headers.host !== undefined || request.raw.httpVersion !== '1.1') return done();
    reply.headers({ ...API_HEADERS, 'x-request-id': request.id, connection: 'close' });
    problems.send(Problem.invalid({ field: 'Host', message: 'is required' }), reply);
  });
}

function problemOf({ code = '', reason = code }: ClientError): Problem | undefined {
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT')
    return new Problem('request_timeout', `A request must arrive within ${ARRIVAL_MS / 1000} s.`);
  if (code === 'HPE_HEADER_OVERFLOW') {
    const detail = `The URL and the headers, cookies included, may take ${maxHeaderSize} bytes in all.`;
    return new Problem('headers_too_large', detail);
  }
  // Any other error is the connection's.
  if (!code.startsWith('HPE_')) return undefined;
  return Problem.invalid({ field: 'request', message: `is malformed: ${reason}` });
}

function answerWith(problem: Problem, log: Logger): { headers: OutgoingHttpHeaders; body: string } {
  const requestId = randomUUID();
  log.info({ requestId, status: problem.status, code: problem.code }, 'request');
  const body = JSON.stringify(problem);
  const headers = {
    ...API_HEADERS,
    'x-request-id': requestId,
    'content-type': 'application/problem+json; charset=utf-8',
    'content-length': Buffer.byteLength(body),
    connection: 'close',
  };
  return { headers, body };
}
