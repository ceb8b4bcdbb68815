import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { AccessGuard } from './access/access.guard';
import { Authenticator } from './access/authenticator';
import { Problem } from './problem';
import { ProblemFilter } from './problem-filter';
import { refuseUndecodableQuery } from './query-string';
import { isDocsRoute } from './route';
import { API_HEADERS, SWAGGER_UI_HEADERS } from './security-headers';

export interface AdmissionSettings {
  readonly maxInFlight: number;
  readonly maxWaiting: number;
}

/** A provider that hangs must not take the room of requests that do not need it. */
const SIGN_INS_AT_ONCE = 64;

/**
 * What has to be settled before a body is read: who is calling, whether `AccessGuard` lets them in,
 * and whether there is room. A caller who is refused thus costs no memory, and takes nobody's room.
 */
export function admitRequests(app: NestFastifyApplication, settings: AdmissionSettings): void {
  const fastify: FastifyInstance = app.getHttpAdapter().getInstance();
  const authenticator = app.get(Authenticator);
  const guard = app.get(AccessGuard);
  const problems = app.get(ProblemFilter);
  const inFlight = concurrencyLimit(settings.maxInFlight);
  const waiting = concurrencyLimit(settings.maxWaiting);
  const signingIn = concurrencyLimit(SIGN_INS_AT_ONCE);
  for (const field of ['caller', 'role', 'doubt', 'failure']) fastify.decorateRequest(field, null);

  const admit = (request: FastifyRequest, reply: FastifyReply, done: () => void): void => {
    const { url, config } = request.routeOptions;
    reply
      .headers(isDocsRoute(url) ? SWAGGER_UI_HEADERS : API_HEADERS)
      .header('x-request-id', request.id);
    const refusal =
      guard.refusalOf(request) ?? (config.isPage ? undefined : refuseUndecodableQuery(request.url));
    if (refusal) return problems.send(refusal, reply);
    if (config.isNeverShed) return done();
    const waits = config.mayWait && Number((request.query as { wait?: string }).wait) > 0;
    const limit = config.callsProvider ? signingIn : waits ? waiting : inFlight;
    if (limit.admit(reply)) return done();
    problems.send(new Problem('overloaded', 'Try again shortly.'), reply);
  };
  fastify.addHook('onRequest', (request, reply, done) => {
    const identifying = authenticator.identify(request);
    if (!identifying) return admit(request, reply, done);
    identifying.then(() => {
      // A caller who has left meanwhile would be counted for good.
      if (!reply.raw.destroyed) admit(request, reply, done);
    }, done);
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
