import type { FastifyInstance } from 'fastify';
import { Readable } from 'node:stream';
import { Problem } from './problem';
import type { Connections } from './connections';

const MIB = 1024 * 1024;
const MAX_LENGTH_ON_HEAP = 32 * 1024;
const MAX_UNSENT_BYTES = 128 * MIB;

/** An answer is held until it is read. So a long one leaves the heap, and the longest are limited. */
export function limitLargeAnswers(fastify: FastifyInstance, connections: Connections): void {
  fastify.addHook('onSend', (request, reply, payload, done) => {
    // A file that was opened for a caller who has left meanwhile.
    if (payload instanceof Readable && reply.raw.destroyed) payload.destroy();
    if (typeof payload !== 'string' || payload.length <= MAX_LENGTH_ON_HEAP) return done();
    const bytes = Buffer.from(payload);
    // The answer to a command is never withheld, as its change has been made.
    if (request.method !== 'GET' || bytes.length <= MIB) return done(null, bytes);
    if (connections.unsentBytes() < MAX_UNSENT_BYTES) return done(null, bytes);
    reply.removeHeader('etag');
    done(new Problem('overloaded', 'Too many large answers are being read. Try again shortly.'));
  });
}
