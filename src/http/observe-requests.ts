import { context } from '@opentelemetry/api';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import { Counter, Histogram, Registry } from 'prom-client';
import { Problem } from './problem';

export class RequestMetrics {
  readonly registry = new Registry();
  readonly #requests = new Counter({
    name: 'ordertrail_http_requests_total',
    help: 'Requests answered.',
    labelNames: ['method', 'route', 'status'],
    registers: [this.registry],
  });
  readonly #durations = new Histogram({
    name: 'ordertrail_http_request_duration_seconds',
    help: 'Time from request to answer.',
    labelNames: ['method', 'route'],
    buckets: [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 10],
    registers: [this.registry],
  });

  count(method: string, route: string, status: number, seconds: number): void {
    this.#requests.inc({ method, route, status });
    this.#durations.observe({ method, route }, seconds);
  }
}

/** Gives each request a line in the log, and counts it. */
export function observeRequests(
  fastify: FastifyInstance,
  metrics: RequestMetrics,
  log: Logger,
): void {
  const record = (request: FastifyRequest, reply: FastifyReply): void => {
    const route = request.routeOptions.url ?? 'unknown';
    metrics.count(request.method, route, reply.statusCode, reply.elapsedTime / 1000);
    const write = (): void => logRequest(log, request, reply, route);
    // The connection calls this, in the context of whichever request wrote to it last.
    if (request.traceContext) context.with(request.traceContext, write);
    else write();
  };
  fastify.addHook('onResponse', (request, reply, done) => {
    record(request, reply);
    done();
  });
  // That hook does not run for an answer that is cut off.
  fastify.addHook('onRoute', (route) => {
    if (!route.config?.isStreamed) return;
    route.preHandler = (request, reply, done) => {
      reply.raw.once('close', () => reply.raw.writableFinished || record(request, reply));
      done();
    };
  });
}

/** The route's pattern stands for the URL, which can hold a tracking number or a customer's id. */
function logRequest(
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
