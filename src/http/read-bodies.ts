import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { IncomingMessage } from 'node:http';
import pLimit from 'p-limit';
import { Problem } from './problem';
import { parseJsonBody } from './json-body';

const MAX_BODY_BYTES = 1024 * 1024;
const METHODS_WITH_BODIES = ['POST', 'PUT', 'PATCH', 'DELETE'];

// Once it is parsed, a body takes several times its size. So large ones are served a few at a time.
const LARGE_BODY_BYTES = 32 * 1024;
const LARGE_BODIES_AT_ONCE = 8;
const MAX_WAIT_MS = 5000;

type Done = (error?: Error) => void;

/**
 * Reads bodies in a hook, in place of Fastify's parsers. Those wrap each request in
 * `AsyncResource.bind`, which on Node 20 keeps it in memory until the next full collection and
 * costs a sixth of a write's time.
 */
export function readBodies(fastify: FastifyInstance): void {
  const inTurn = pLimit(LARGE_BODIES_AT_ONCE);
  const turnEnders = new WeakMap<FastifyRequest, () => void>();

  const parseInTurn = (reply: FastifyReply, bytes: Buffer | undefined, done: Done): void => {
    const giveUpAt = performance.now() + MAX_WAIT_MS;
    reply.raw.once('close', () => (bytes = undefined));
    const takeTurn = (endTurn: () => void): void => {
      if (!bytes) return endTurn();
      turnEnders.set(reply.request, endTurn);
      if (performance.now() < giveUpAt) return parse(reply.request, bytes, done);
      done(new Problem('overloaded', 'Too many large bodies are waiting. Try again shortly.'));
    };
    void inTurn(() => new Promise<void>(takeTurn));
  };
  // Not at `close`: the work goes on when its caller leaves, and an answer can be slow to be read.
  fastify.addHook('onSend', (request, _reply, _payload, done) => {
    const endTurn = turnEnders.get(request);
    if (endTurn) {
      request.body = undefined;
      endTurn();
    }
    done();
  });

  for (const method of METHODS_WITH_BODIES) {
    fastify.addHttpMethod(method, { hasBody: false, overrideExisting: true });
  }
  fastify.addHook('preValidation', (request, reply, done) => {
    if (request.is404 || !METHODS_WITH_BODIES.includes(request.method)) {
      // Unread, its pieces would be kept for as long as the answer takes.
      request.raw.resume();
      return done();
    }
    collect(request.raw, (bytes) => {
      if (!bytes) {
        // The rest of the body may still be on its way.
        reply.header('connection', 'close');
        done(new Problem('payload_too_large', 'A body holds at most 1 MiB.'));
      } else if (bytes.length > LARGE_BODY_BYTES) parseInTurn(reply, bytes, done);
      else parse(request, bytes, done);
    });
  });
}

/**
 * Gives the body, or nothing if it is too large; and never calls back for a caller who leaves.
 * Pieces are copied into one buffer as they come, since each takes some 200 bytes however short.
 */
function collect(stream: IncomingMessage, give: (bytes?: Buffer) => void): void {
  if (Number(stream.headers['content-length']) > MAX_BODY_BYTES) return give();
  let buffer: Buffer = Buffer.alloc(0);
  let length = 0;
  const end = (): void => give(buffer.subarray(0, length));
  const add = (piece: Buffer): void => {
    const needed = length + piece.length;
    if (needed > MAX_BODY_BYTES) {
      stream.off('data', add).off('end', end).pause();
      return give();
    }
    if (needed > buffer.length) {
      buffer = Buffer.concat([buffer], Math.min(length + needed, MAX_BODY_BYTES));
    }
    length += piece.copy(buffer, length);
  };
  stream.on('data', add).on('end', end);
}

function parse(request: FastifyRequest, bytes: Buffer, done: Done): void {
  try {
    request.body = request.routeOptions.config.isConsole
      ? new URLSearchParams(bytes.toString())
      : parseJsonBody(bytes, request.headers);
  } catch (error) {
    return done(error as Error);
  }
  done();
}
