import type { FastifyRequest } from 'fastify';
import { isLoopback, type Role } from '../../application/access';
import {
  type Identity,
  type IdentityProvider,
  IdentityRefused,
  ProviderUnavailable,
} from '../../application/ports/identity-provider';
import { Problem } from '../problem';
import { accessOf } from '../route';
import type { Keyring } from './keyring';

declare module 'fastify' {
  interface FastifyRequest {
    /** The name of the key, the person or the client. */
    caller: string | null;
    /** Without keys or a provider, whoever is let in may do everything. */
    role: Role | null;
    /** Why the caller could not be identified, or not for certain. */
    doubt: Error | null;
  }
}

interface SessionCaller extends Identity {
  /** Why it is not known whether the session was ended. */
  readonly doubt?: Error;
}

/** Reads the session's cookie. The console implements it, and registers it with `useSessions`. */
export interface SessionStrategy {
  callerOf(request: FastifyRequest): Promise<SessionCaller | undefined>;
}

const JWT = /^[\w-]+\.[\w-]+\.[\w-]*$/;

/** Finds out who is calling: by a session, an access token or a key. It refuses nobody. */
export class Authenticator {
  #sessions: SessionStrategy | undefined;

  constructor(
    private readonly keyring: Keyring,
    private readonly provider: IdentityProvider | null,
    private readonly corsOrigins: readonly string[],
  ) {}

  useSessions(strategy: SessionStrategy): void {
    this.#sessions = strategy;
  }

  /** Sets the request's `caller`, `role` and `doubt`. Only a session or a token has to be waited for. */
  identify(request: FastifyRequest): Promise<void> | void {
    if (this.keyring.keys.length === 0 && !this.provider) {
      request.doubt = this.#foreignOrigin(request) ?? null;
      request.role = request.doubt ? null : 'admin';
      return;
    }
    // No other route looks at the cookie, so it opens none.
    const bySession = request.routeOptions.config.isConsole && this.#sessions?.callerOf(request);
    const bearer = bearerIn(request);
    const byToken = this.#checkToken(bearer, request);
    if (!bySession && !byToken) return setCaller(request, this.#checkKey(bearer, request));
    return Promise.all([bySession, byToken]).then(([session, identity]) =>
      setCaller(request, session || identity || this.#checkKey(bearer, request)),
    );
  }

  #checkToken(
    token: string | undefined,
    request: FastifyRequest,
  ): Promise<Identity | Error> | undefined {
    if (!token || !this.provider?.settings.audiences.length || !JWT.test(token)) return undefined;
    return this.provider.bearerOf(token).catch((error: Error) => {
      // A key's secret can have two dots as well. Only then is a bad token a guess at a key.
      const mayBeKey = this.keyring.keys.some(({ secret }) => JWT.test(secret));
      return (mayBeKey ? this.keyring.check(token, request) : undefined) ?? providerProblem(error);
    });
  }

  #checkKey(secret: string | undefined, request: FastifyRequest): Identity | Error | undefined {
    if (!secret) return undefined;
    const keyOrRefusal = this.keyring.check(secret, request);
    if (keyOrRefusal) return keyOrRefusal;
    const orToken = this.provider?.settings.audiences.length
      ? ', and is no access token in JWT form'
      : '';
    return new Problem('unauthorized', `The key is not known${orToken}.`);
  }

  /** A web page can send requests to loopback, or have its own host name resolve there. */
  #foreignOrigin(request: FastifyRequest): Problem | undefined {
    const { host = '', origin, 'sec-fetch-site': site } = request.headers;
    const foreign = (what: string): Problem =>
      new Problem('foreign_origin', `The ${what} is foreign. Set API_KEYS to serve others.`);
    if (!isLoopback(host.replace(/:\d+$/, ''))) return foreign('Host');
    if (origin !== undefined) {
      const isOwn = origin.toLowerCase() === `http://${host.toLowerCase()}`;
      return isOwn || this.corsOrigins.includes(origin) ? undefined : foreign('Origin');
    }
    const isFromPage = /^(cross|same)-site$/.test(String(site));
    return isFromPage && accessOf(request) !== 'public'
      ? foreign('page that sent this')
      : undefined;
  }
}

/** A public route has no use for a key, unless it says so. */
function bearerIn(request: FastifyRequest): string | undefined {
  if (accessOf(request) === 'public' && !request.routeOptions.config.takesKey) return undefined;
  return /^bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
}

function setCaller(request: FastifyRequest, found: SessionCaller | Error | undefined): void {
  if (found instanceof Error) request.doubt = found;
  else if (found) {
    request.caller = found.name;
    request.role = found.role ?? null;
    request.doubt = found.doubt ?? null;
  }
}

/** Any other error is given back as it is. */
export function providerProblem(error: Error): Error {
  if (error instanceof IdentityRefused) return new Problem('unauthorized', error.message);
  if (!(error instanceof ProviderUnavailable)) return error;
  const detail = 'The identity provider is not answering. Try again shortly.';
  return new Problem('provider_unavailable', detail);
}
