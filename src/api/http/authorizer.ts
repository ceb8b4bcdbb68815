import type { FastifyRequest } from 'fastify';
import {
  type ApiKey,
  type Caller,
  describeCaller,
  isLoopback,
  type Role,
  ROLES,
} from '../../application/access';
import type { Session } from '../console/access/sessions';
import { STORES } from '../console/paths';
import { Problem } from '../problem';
import type { Keyring } from './keyring';
import { defaultAccess } from './route';

/** Decides who may call a route, before its body is read. A route is closed unless it is marked. */
export class Authorizer {
  constructor(
    private readonly keyring: Keyring,
    private readonly corsOrigins: readonly string[],
  ) {}

  /** Names the caller on the request, or says why it is refused. */
  authorize(
    request: FastifyRequest,
    access: Role | 'public' = defaultAccess(request.method),
  ): Error | undefined {
    if (this.keyring.keys.length === 0) {
      const refusal = this.#refuseForeign(request, access === 'public');
      if (!refusal) request.role = 'admin';
      return refusal;
    }
    if (request.session) return authorizeSession(request, request.session, access);
    if (access === 'public') return undefined;

    const key = this.#bearerOf(request);
    if (key instanceof Problem) return key;
    request.caller = key.name;
    request.role = key.role;
    return refuseLowRole(key, access);
  }

  #bearerOf({ headers }: FastifyRequest): ApiKey | Problem {
    const secret = /^bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
    if (!secret) return new Problem('unauthorized', 'Send "Authorization: Bearer SECRET".');
    return this.keyring.find(secret) ?? new Problem('unauthorized', 'The key is not known.');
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

function authorizeSession(
  request: FastifyRequest,
  session: Session,
  access: Role | 'public',
): Error | undefined {
  request.caller = session.name;
  request.role = session.isReadOnly ? 'read' : session.role;
  if (access === 'public') return undefined;
  const refusal = refuseLowRole(session, access);
  // It changes nothing, and is where an admin learns that the database is down.
  if (refusal || request.routeOptions.url === STORES) return refusal;
  if (!session.isReadOnly || access === 'read') return session.doubt;
  return new Problem(
    'forbidden',
    'You signed in when the console could only read. Sign in again to change an order.',
  );
}

function refuseLowRole({ name, role }: Caller, access: Role): Problem | undefined {
  if (ROLES.indexOf(role) >= ROLES.indexOf(access)) return undefined;
  const { kind } = describeCaller(name);
  return new Problem('forbidden', `This needs the role ${access}, and the ${kind} has ${role}.`);
}
