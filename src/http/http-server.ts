import rateLimit from '@fastify/rate-limit';
import { NestFactory } from '@nestjs/core';
import type { DynamicModule, LoggerService } from '@nestjs/common';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import {
  fastify as createFastify,
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
} from 'fastify';
import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { Logger } from 'pino';
import { type AdmissionSettings, admitRequests } from './admit-requests';
import { Connections } from './connections';
import { limitLargeAnswers } from './large-answers';
import { observeRequests, RequestMetrics } from './observe-requests';
import { Shop } from './pages/shop';
import { ProblemFilter } from './problem-filter';
import { readBodies } from './read-bodies';
import { API_HEADERS } from './security-headers';
import { traceRequests } from './trace-requests';
import { answerClientErrors, ARRIVAL_MS, refuseBadHeaders } from './unreadable-requests';

export interface HttpSettings extends AdmissionSettings {
  readonly corsOrigins: readonly string[];
  readonly trustedProxies: readonly string[];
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
    frameworkErrors: (error: Error, _request: FastifyRequest, reply: FastifyReply) => {
      if (connections.track(reply)) problems.send(error, reply.headers(API_HEADERS));
    },
  });
  const adapter = new FastifyAdapter(Object.assign(fastify, { skipMiddie: true }));
  const app = await NestFactory.create<NestFastifyApplication>(root, adapter, {
    logger: nestLogger(log),
    bodyParser: false,
    abortOnError: false,
  });
  const problems = app.get(ProblemFilter);

  // Error pages bear the shop's name too, and are sent from outside of any controller.
  fastify.decorate('shop', app.get<Shop, Shop>(Shop));
  fastify.addHook('onRequest', (_request, reply, done) => {
    if (connections.track(reply)) done();
  });
  fastify.addHook('onClose', () => connections.stop());
  traceRequests(fastify);
  refuseBadHeaders(fastify, problems, log);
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
  admitRequests(app, settings);
  // This limits nothing by itself. A guard makes its own limit with `createRateLimit`.
  await fastify.register(rateLimit, { global: false, cache: 50_000 });
  observeRequests(fastify, app.get(RequestMetrics), log);
  return app;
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
