import type { FastifyRequest } from 'fastify';
import { type ApiKey, isLoopback, type Role, ROLES } from '../../application/access';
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
    signedIn?: ApiKey,
  ): Problem | undefined {
    if (this.keyring.keys.length === 0) {
      const refusal = this.#refuseForeign(request, access === 'public');
      if (!refusal) request.role = 'admin';
      return refusal;
    }
    if (access === 'public' && !signedIn) return undefined;

    const key = signedIn ?? this.#bearerOf(request);
    if (key instanceof Problem) return key;
    request.caller = key.name;
    request.role = key.role;
    if (access === 'public' || ROLES.indexOf(key.role) >= ROLES.indexOf(access)) return undefined;
    return new Problem('forbidden', `This needs the role ${access}, and the key has ${key.role}.`);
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
