import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import { Problem } from './problem';

/** The route's pattern stands for the URL, which can hold a tracking number or a customer's id. */
export function logRequest(
  log: Logger,
  request: FastifyRequest,
  reply: FastifyReply,
  route: string,
): void {
  const { id: requestId, method, caller, failure } = request;
  const ms = Math.round(reply.elapsedTime * 10) / 10;
  const line = {
    requestId,
    method,
    route,
    status: reply.statusCode,
    ms,
    caller,
    code: failure?.code,
  };
  const cause = failure?.cause;
  if (!(cause instanceof Error) || cause instanceof Problem) return log.info(line, 'request');
  const stack = failure?.code === 'internal_error' ? cause.stack : undefined;
  log.error({ ...line, stack }, cause.message);
}
