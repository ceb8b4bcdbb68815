import type { FastifyRequest } from 'fastify';
import { hash, timingSafeEqual } from 'node:crypto';
import { type ApiKey, isLoopback, type Role, ROLES } from '../../application/access';
import { Problem } from '../problem';
import { defaultAccess } from './route';

/** Decides who may call a route, before its body is read. A route is closed unless it is marked. */
export class Gatekeeper {
  readonly #keys: readonly { name: string; role: Role; digest: Buffer }[];

  constructor(
    keys: readonly ApiKey[],
    private readonly corsOrigins: readonly string[],
  ) {
    this.#keys = keys.map(({ name, role, secret }) => ({ name, role, digest: digestOf(secret) }));
  }

  /** Names the caller on the request, or says why it is refused. */
  admit(
    request: FastifyRequest,
    access: Role | 'public' = defaultAccess(request.method),
  ): Problem | undefined {
    if (this.#keys.length === 0) return this.#refuseForeign(request, access === 'public');
    if (access === 'public') return undefined;

    const secret = /^bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
    if (!secret) return new Problem('unauthorized', 'Send "Authorization: Bearer SECRET".');
    // Digests have one length, and every key is compared, so the time taken tells nothing.
    const digest = digestOf(secret);
    const [key] = this.#keys.filter((candidate) => timingSafeEqual(candidate.digest, digest));
    if (!key) return new Problem('unauthorized', 'The key is not known.');
    request.caller = key.name;
    if (ROLES.indexOf(key.role) >= ROLES.indexOf(access)) return undefined;
    return new Problem('forbidden', `This needs the role ${access}, and the key has ${key.role}.`);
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

function digestOf(secret: string): Buffer {
  return hash('sha256', secret, 'buffer');
}
