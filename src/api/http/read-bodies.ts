import type { FastifyInstance } from 'fastify';
import getRawBody from 'raw-body';
import { parseJsonBody } from './json-body';

const MAX_BODY_BYTES = 1024 * 1024;
const METHODS_WITH_BODIES = ['POST', 'PUT', 'PATCH', 'DELETE'];

/**
 * Reads bodies in a hook, in place of Fastify's parsers. Those wrap each request in
 * `AsyncResource.bind`, which on Node 20 keeps it in memory until the next full collection and
 * costs a sixth of a write's time.
 */
export function readBodies(fastify: FastifyInstance): void {
  for (const method of METHODS_WITH_BODIES) {
    fastify.addHttpMethod(method, { hasBody: false, overrideExisting: true });
  }
  fastify.addHook('preValidation', (request, reply, done) => {
    const { method, headers, raw, is404 } = request;
    if (is404 || !METHODS_WITH_BODIES.includes(method)) return done();
    getRawBody(
      raw,
      { length: headers['content-length'], limit: MAX_BODY_BYTES },
      (unread, bytes) => {
        if (unread) {
          // The rest of the body may still be on its way.
          reply.header('connection', 'close');
          return done(unread);
        }
        try {
          request.body = request.routeOptions.config.isConsole
            ? new URLSearchParams(bytes.toString())
            : parseJsonBody(bytes, headers);
        } catch (error) {
          return done(error as Error);
        }
        done();
      },
    );
  });
}
