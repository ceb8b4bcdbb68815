import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { type Identity, IdentityProvider } from '../application/ports/identity-provider';
import { refuseCrossSitePost } from '../console/access/cross-site';
import { RecheckGate } from '../console/access/recheck-gate';
import { isDocsRoute } from '../api/openapi/openapi';
import { Problem } from './problem';
import { Authorizer } from './access/authenticator';
import { Keyring } from './access/keyring';
import { sendProblem } from './problem-filter';
import { refuseUndecodableQuery } from './query-string';
import { API_HEADERS, SWAGGER_UI_HEADERS } from './security-headers';

export interface GuardSettings {
  readonly corsOrigins: readonly string[];
  readonly maxInFlight: number;
  readonly maxWaiting: number;
}

/** A provider that hangs must not take the room of requests that do not need it. */
const SIGN_INS_AT_ONCE = 64;

/** Lets a request in only if its caller may make it, and there is room for it. */
export function guardRoutes(app: NestFastifyApplication, settings: GuardSettings): void {
  const fastify: FastifyInstance = app.getHttpAdapter().getInstance();
  const keyring = app.get(Keyring);
  const provider = app.get<IdentityProvider, IdentityProvider | null>(IdentityProvider);
  const authorizer = new Authorizer(keyring, provider, settings.corsOrigins);
  const rechecks = app.get(RecheckGate);
  const inFlight = concurrencyLimit(settings.maxInFlight);
  const waiting = concurrencyLimit(settings.maxWaiting);
  const signingIn = concurrencyLimit(SIGN_INS_AT_ONCE);
  fastify.decorate('signInWays', {
    hasKeys: keyring.keys.length > 0,
    provider: provider?.settings.client && new URL(provider.settings.issuer).host,
  });
  fastify.decorateRequest('caller', null);
  fastify.decorateRequest('role', null);
  fastify.decorateRequest('session', null);
  fastify.decorateRequest('failure', null);

  const guard = (
    request: FastifyRequest,
    reply: FastifyReply,
    done: () => void,
    byToken?: Identity | Error,
  ): void => {
    const { url, config } = request.routeOptions;
    const isDocs = isDocsRoute(url);
    reply.headers(isDocs ? SWAGGER_UI_HEADERS : API_HEADERS).header('x-request-id', request.id);
    const refusal =
      authorizer.authorize(request, byToken) ??
      (config.isConsole ? refuseCrossSitePost(request) : undefined) ??
      (config.isPage ? undefined : refuseUndecodableQuery(request.url));
    if (refusal) return sendProblem(refusal, request, reply);
    if (config.isNeverShed) return done();
    const waits = config.mayWait && Number((request.query as { wait?: string }).wait) > 0;
    const limit = config.callsProvider ? signingIn : waits ? waiting : inFlight;
    if (limit.admit(reply)) return done();
    sendProblem(new Problem('overloaded', 'Try again shortly.'), request, reply);
  };
  fastify.addHook('onRequest', (request, reply, done) => {
    // No other route looks at the cookie, so it opens none.
    const bySession = request.routeOptions.config.isConsole
      ? rechecks.sessionOf(request)
      : undefined;
    const byToken = authorizer.checkToken(request);
    if (!bySession && !byToken) return guard(request, reply, done);
    Promise.all([bySession, byToken]).then(([session, identity]) => {
      request.session = session ?? null;
      // A caller who has left meanwhile would be counted for good.
      if (!reply.raw.destroyed) guard(request, reply, done, identity);
    }, done);
  });
  if (!provider?.settings.client) return;
  // This runs once the body has been read, so that a form can be kept.
  fastify.addHook('preHandler', (request, reply, done) => {
    if (rechecks.isDue(request)) rechecks.stop(reply).catch(done);
    else done();
  });
}

/** A request counts until its reply closes, which `Connections` makes sure of. */
function concurrencyLimit(count: number): { admit(reply: FastifyReply): boolean } {
  let free = count;
  const release = (): void => void free++;
  return {
    admit(reply) {
      if (free === 0) return false;
      free--;
      reply.raw.once('close', release);
      return true;
    },
  };
}
