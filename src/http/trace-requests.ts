import {
  type Context,
  context,
  isSpanContextValid,
  propagation,
  type Span,
  SpanKind,
  SpanStatusCode,
  trace,
} from '@opentelemetry/api';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { VERSION } from '../application/version';

declare module 'fastify' {
  interface FastifyRequest {
    /** Null where no OpenTelemetry SDK runs. */
    traceContext: Context | null;
  }
}

/** Gives each request a span. The route's pattern stands for the URL, which can be personal. */
export function traceRequests(fastify: FastifyInstance): void {
  fastify.decorateRequest('traceContext', null);
  fastify.addHook('onRequest', (request, reply, done) => {
    const { method, headers } = request;
    const route = request.routeOptions.url;
    const active = context.active();
    // A preloaded SDK that instruments `node:http` has begun the trace already.
    const isBegun = trace.getSpan(active) !== undefined;
    const parent = isBegun ? active : propagation.extract(active, headers);
    const options = {
      kind: isBegun ? SpanKind.INTERNAL : SpanKind.SERVER,
      attributes: { 'http.request.method': method, 'http.route': route, 'url.scheme': 'http' },
    };
    const span = trace
      .getTracer('ordertrail', VERSION)
      .startSpan(route ? `${method} ${route}` : method, options, parent);
    if (!isSpanContextValid(span.spanContext())) return done();
    reply.raw.once('close', () => end(span, reply));
    context.with((request.traceContext = trace.setSpan(parent, span)), done);
  });
  // A body's arrival loses the context, and a wait for a turn can bring another request's.
  fastify.addHook('preHandler', ({ traceContext }, _reply, done) =>
    traceContext ? context.with(traceContext, done) : done(),
  );
}

function end(span: Span, { request, raw }: FastifyReply): void {
  const code = request.failure?.code;
  if (code) span.setAttribute('ordertrail.problem', code);
  if (raw.headersSent) span.setAttribute('http.response.status_code', raw.statusCode);
  if (!raw.writableFinished) span.setAttribute('ordertrail.cut_off', true);
  if (raw.statusCode >= 500) {
    span.setAttribute('error.type', code ?? String(raw.statusCode));
    span.setStatus({ code: SpanStatusCode.ERROR });
  }
  span.end();
}
