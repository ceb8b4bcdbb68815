import type { FastifyRequest } from 'fastify';
import {
  type Caller,
  describeCaller,
  isLoopback,
  type Role,
  ROLES,
} from '../../application/access';
import type { Identity, IdentityProvider } from '../../application/ports/identity-provider';
import type { Session } from '../../console/access/sessions';
import { STORES } from '../../console/paths';
import { isDocsRoute } from '../../api/openapi/openapi';
import { Problem } from '../problem';
import type { Keyring } from './keyring';
import { providerProblem } from '../provider-problems';
import { defaultAccess } from '../route';

const JWT = /^[\w-]+\.[\w-]+\.[\w-]*$/;

/** Decides who may call a route, before its body is read. A route is closed unless it is marked. */
export class Authorizer {
  constructor(
    private readonly keyring: Keyring,
    private readonly provider: IdentityProvider | null,
    private readonly corsOrigins: readonly string[],
  ) {}

  /** What the provider says of the request's access token. Only such a request has to wait. */
  checkToken(request: FastifyRequest): Promise<Identity | Error> | undefined {
    if (!this.provider?.settings.audiences.length || ignoresKeys(request)) return undefined;
    const token = bearerIn(request);
    if (!token || !JWT.test(token)) return undefined;
    return this.provider.bearerOf(token).catch((error: Error) => {
      // A key's secret can have two dots as well. Only then is a bad token a guess at a key.
      const mayBeKey = this.keyring.keys.some(({ secret }) => JWT.test(secret));
      return (mayBeKey ? this.keyring.check(token, request) : undefined) ?? providerProblem(error);
    });
  }

  /** Names the caller on the request, or says why it is refused. */
  authorize(request: FastifyRequest, byToken?: Identity | Error): Error | undefined {
    const access = accessOf(request);
    if (this.keyring.keys.length === 0 && !this.provider) {
      const refusal = this.#refuseForeign(request, access === 'public');
      if (!refusal) request.role = 'admin';
      return refusal;
    }
    if (request.session) return authorizeSession(request, request.session, access);
    if (ignoresKeys(request)) return undefined;

    const caller = byToken ?? this.#keyOf(request);
    if (caller instanceof Error) return access === 'public' ? undefined : caller;
    request.caller = caller.name;
    request.role = caller.role ?? null;
    return access === 'public' ? undefined : refuseLowRole(caller, access);
  }

  #keyOf(request: FastifyRequest): Caller | Problem {
    const secret = bearerIn(request);
    if (!secret) return new Problem('unauthorized', 'Send "Authorization: Bearer SECRET".');
    const keyOrRefusal = this.keyring.check(secret, request);
    if (keyOrRefusal) return keyOrRefusal;
    const orToken = this.provider?.settings.audiences.length
      ? ', and is no access token in JWT form'
      : '';
    return new Problem('unauthorized', `The key is not known${orToken}.`);
  }

  /** A web page can send requests to loopback, or have its own host name resolve there. */
  #refuseForeign({ headers }: FastifyRequest, isPublic: boolean): Problem | undefined {
    const { host = '', origin } = headers;
    const refuse = (what: string): Problem =>
      new Problem('foreign_origin', `The ${what} is foreign. Set API_KEYS to serve others.`);
    if (!isLoopback(host.replace(/:\d+$/, ''))) return refuse('Host');
    if (origin !== undefined) {
      const isOwn = origin.toLowerCase() === `http://${host.toLowerCase()}`;
      return isOwn || this.corsOrigins.includes(origin) ? undefined : refuse('Origin');
    }
    const isFromPage = /^(cross|same)-site$/.test(String(headers['sec-fetch-site']));
    return isFromPage && !isPublic ? refuse('page that sent this') : undefined;
  }
}

function accessOf({ method, routeOptions: { url, config } }: FastifyRequest): Role | 'public' {
  return isDocsRoute(url) ? 'public' : (config.access ?? defaultAccess(method));
}

function ignoresKeys(request: FastifyRequest): boolean {
  if (accessOf(request) !== 'public') return false;
  return !request.routeOptions.config.takesKey || !bearerIn(request);
}

function bearerIn({ headers }: FastifyRequest): string | undefined {
  return /^bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
}

function authorizeSession(
  request: FastifyRequest,
  session: Session,
  access: Role | 'public',
): Error | undefined {
  request.caller = session.name;
  request.role = session.role;
  if (access === 'public') return undefined;
  const refusal = refuseLowRole(session, access);
  // It changes nothing, and is where an admin learns that the database is down.
  if (refusal || request.routeOptions.url === STORES) return refusal;
  return session.doubt;
}

function refuseLowRole({ name, role }: Identity, access: Role): Problem | undefined {
  if (role && ROLES.indexOf(role) >= ROLES.indexOf(access)) return undefined;
  const { kind } = describeCaller(name);
  return new Problem(
    'forbidden',
    `This needs the role ${access}, and the ${kind} has ${role ?? 'none'}.`,
  );
}
