import { NestFactory } from '@nestjs/core';
import type { DynamicModule, LoggerService } from '@nestjs/common';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { context } from '@opentelemetry/api';
import {
  fastify as createFastify,
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
} from 'fastify';
import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { Logger } from 'pino';
import { serveOpenApi } from '../api/openapi/openapi';
import { Metrics } from '../api/operations/metrics';
import { interceptOutcomes } from '../api/orders/outcomes';
import { Shop } from '../tracking/page';
import { logRequest } from './access-log';
import { Connections } from './connections';
import { guardRoutes, type GuardSettings } from './guard-routes';
import { limitLargeAnswers } from './large-answers';
import { ProblemFilter, sendProblem } from './problem-filter';
import { limitRates } from './rate-limits';
import { readBodies } from './read-bodies';
import { API_HEADERS } from './security-headers';
import { traceRequests } from './trace-requests';
import { answerClientErrors, ARRIVAL_MS, refuseBadHeaders } from './unreadable-requests';

export interface HttpSettings extends GuardSettings {
  readonly trustedProxies: readonly string[];
  /** Look-ups a minute from one address; 0 for no limit. */
  readonly trackingRateLimit: number;
}

export async function createHttpServer(
  root: DynamicModule,
  settings: HttpSettings,
  log: Logger,
): Promise<NestFastifyApplication> {
  const connections = new Connections(log);
  // Left to itself, the adapter would start the older Fastify that it pins, which has advisories.
  const fastify: FastifyInstance = createFastify({
    requestTimeout: ARRIVAL_MS,
    // Node goes by the longer of the two time-outs, and by default looks only twice a minute.
    http: {
      headersTimeout: ARRIVAL_MS,
      connectionsCheckingInterval: 1000,
      requireHostHeader: false,
    },
    clientErrorHandler: answerClientErrors(connections, log),
    trustProxy: settings.trustedProxies.length > 0 && [...settings.trustedProxies],
    routerOptions: { maxParamLength: 16_384, ignoreTrailingSlash: true },
    // A request that has reached a stopping server is served like those in flight.
    return503OnClosing: false,
    genReqId: requestId,
    frameworkErrors: (error: Error, request: FastifyRequest, reply: FastifyReply) => {
      if (connections.track(reply)) sendProblem(error, request, reply.headers(API_HEADERS));
    },
  });
  const adapter = new FastifyAdapter(Object.assign(fastify, { skipMiddie: true }));
  const app = await NestFactory.create<NestFastifyApplication>(root, adapter, {
    logger: nestLogger(log),
    bodyParser: false,
    abortOnError: false,
  });

  // Error pages bear the shop's name too, and are sent from outside of any controller.
  fastify.decorate('shop', app.get<Shop, Shop>(Shop));
  fastify.addHook('onRequest', (_request, reply, done) => {
    if (connections.track(reply)) done();
  });
  fastify.addHook('onClose', () => connections.stop());
  traceRequests(fastify);
  refuseBadHeaders(fastify, log);
  readBodies(fastify);
  limitLargeAnswers(fastify, connections);
  if (settings.corsOrigins.length > 0) {
    app.enableCors({
      origin: [...settings.corsOrigins],
      methods: ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'],
      exposedHeaders: ['ETag', 'Location', 'Idempotent-Replayed', 'Retry-After', 'X-Request-Id'],
      maxAge: 600,
    });
  }
  guardRoutes(app, settings);
  await limitRates(fastify, settings.trackingRateLimit);
  observe(fastify, app.get(Metrics), log);
  interceptOutcomes(fastify);
  app.useGlobalFilters(new ProblemFilter());
  serveOpenApi(app);
  return app;
}

function observe(fastify: FastifyInstance, metrics: Metrics, log: Logger): void {
  const record = (request: FastifyRequest, reply: FastifyReply): void => {
    const route = request.routeOptions.url ?? 'unknown';
    metrics.countRequest(request.method, route, reply.statusCode, reply.elapsedTime / 1000);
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

/** A caller's own id is kept only if it is plain enough for a header, a log and an event. */
function requestId({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w.:=/+-]{1,128}$/.test(given) ? given : randomUUID();
}

function nestLogger(log: Logger): LoggerService {
  return {
    log: (message: unknown) => log.trace(String(message)),
    warn: (message: unknown) => log.warn(String(message)),
    error: (message: unknown) => log.error(String(message)),
  };
}
