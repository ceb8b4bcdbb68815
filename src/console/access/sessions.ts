import { Inject, Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { randomInt } from 'node:crypto';
import { StoreUnavailable } from 'ordertrail/kernel';
import type { Caller } from '../../application/access';
import { IdentityProvider, type Person } from '../../application/ports/identity-provider';
import { type SessionRef, SignOuts } from '../../application/ports/session-ports';
import type { SessionStrategy } from '../../http/access/authenticator';
import { BoundedMap } from '../../http/access/bounded-map';
import { Keyring } from '../../http/access/keyring';
import { Problem } from '../../http/problem';
import { accessOf } from '../../http/route';
import { CONSOLE, STORES } from '../paths';
import { clearCookie, cookiesOf, isOverTls, setCookie } from './cookies';
import {
  expiryOf,
  type PersonsToken,
  SESSION_COOKIE,
  type SessionToken,
  SessionTokens,
} from './session-tokens';

const COOKIE = { name: SESSION_COOKIE, path: CONSOLE, maxAge: 8 * 60 * 60 };
const RECHECK_MS = 15 * 60_000;
const RECHECK_IN_OUTAGE_MS = 5 * 60_000;
const SIGN_OUTS_REMEMBERED = 10_000;

interface Session extends SessionToken {
  /** Why it is not known whether it was signed out. */
  readonly doubt?: StoreUnavailable;
}

declare module 'fastify' {
  interface FastifyRequest {
    /** What the console's cookie says. Go by `role` for what the caller may do. */
    session?: SessionToken;
  }
}

/** A session is a signed cookie. Only its early end is stored, so signing in needs no database. */
@Injectable()
export class Sessions implements SessionStrategy {
  readonly #tokens: SessionTokens;
  readonly #isPublicUrlSecure: boolean;
  /** Those that this instance has seen to be over stay so while the database is down. */
  readonly #ended = new BoundedMap<true>(SIGN_OUTS_REMEMBERED);

  constructor(
    private readonly keyring: Keyring,
    private readonly signOuts: SignOuts,
    @Inject(IdentityProvider) provider: IdentityProvider | null,
  ) {
    this.#tokens = new SessionTokens(keyring, provider?.settings);
    this.#isPublicUrlSecure = provider?.settings.client?.publicUrl.startsWith('https:') ?? false;
  }

  /** If the secret is a key's: that key's name and role, and the Set-Cookie header that signs in. */
  async open(
    secret: string,
    request: FastifyRequest,
  ): Promise<(Caller & { cookie: string }) | undefined> {
    const key = this.keyring.check(secret, request);
    if (key instanceof Problem) throw key;
    if (!key) return undefined;
    const token = await this.#tokens.forKey(newId(), key);
    const cookie = setCookie({ ...COOKIE, secure: isOverTls(request) }, token);
    return { name: key.name, role: key.role, cookie };
  }

  /**
   * The Set-Cookie header for a person for whom the provider has just vouched. A recheck passes the
   * session's `id`, so that it lasts no longer, and signing out still ends every copy of it.
   */
  openFor(person: Person & Caller, request: FastifyRequest, id = newId()): Promise<string> {
    const { name, role, subject, loginHint } = person;
    const recheckAt = Date.now() + RECHECK_MS;
    return this.#cookieFor({ id, name, role, person: { subject, loginHint, recheckAt } }, request);
  }

  /** The Set-Cookie header that lets a person work on while the provider is down. */
  postponeRecheck(session: PersonsToken, request: FastifyRequest): Promise<string> {
    const recheckAt = Math.max(session.person.recheckAt, Date.now() + RECHECK_IN_OUTAGE_MS);
    return this.#cookieFor({ ...session, person: { ...session.person, recheckAt } }, request);
  }

  /** The Set-Cookie header that takes the session from this browser. */
  forget(request: FastifyRequest): string {
    return clearCookie({ ...COOKIE, secure: isOverTls(request) });
  }

  /** Ends the session for every copy of its cookie. */
  async end(request: FastifyRequest): Promise<void> {
    const token = await this.#tokenOf(request);
    if (!token) return;
    this.#ended.set(labelOf(token), true);
    await this.signOuts.add(refOf(token));
  }

  /** Ends every session that the person has opened so far, in any browser. */
  endAllOf(subject: string): Promise<void> {
    const latestExpiry = new Date(expiryOf(newId())).toISOString();
    return this.signOuts.addAll(callerFor(subject), latestExpiry);
  }

  async callerOf(request: FastifyRequest): Promise<Session | undefined> {
    const session = (await this.#liveSession(request)) ?? (await this.#endedWhileTyping(request));
    request.session = session;
    // That page changes nothing, and is where an admin learns that the database is down.
    return session && request.routeOptions.url === STORES
      ? { ...session, doubt: undefined }
      : session;
  }

  async #liveSession(request: FastifyRequest): Promise<Session | undefined> {
    const token = await this.#tokenOf(request);
    if (!token || this.#ended.has(labelOf(token))) return undefined;
    try {
      if (!(await this.signOuts.has(refOf(token)))) return token;
    } catch (error) {
      if (!(error instanceof StoreUnavailable)) throw error;
      return { ...token, doubt: error };
    }
    this.#ended.set(labelOf(token), true);
    return undefined;
  }

  /**
   * A person's session can be ended in one tab while they type in another. That form is let in as
   * far as `RecheckGuard`, which keeps it until they sign in.
   */
  async #endedWhileTyping(request: FastifyRequest): Promise<Session | undefined> {
    if (request.method !== 'POST' || accessOf(request) === 'public') return undefined;
    const ended = await this.#tokenOf(request);
    return ended?.person && { ...ended, person: { ...ended.person, recheckAt: 0 } };
  }

  /** What the request's cookie says, even if its session has been ended. */
  #tokenOf(request: FastifyRequest): Promise<SessionToken | undefined> {
    return this.#tokens.read(cookiesOf(request)[COOKIE.name] ?? '', request);
  }

  async #cookieFor(token: PersonsToken, request: FastifyRequest): Promise<string> {
    const maxAge = Math.ceil((expiryOf(token.id) - Date.now()) / 1000);
    const secure = this.#isPublicUrlSecure || isOverTls(request);
    return setCookie({ ...COOKIE, maxAge, secure }, await this.#tokens.forPerson(token));
  }
}

/** For the page that answers the request which ended its own session. */
export function dropCaller(request: FastifyRequest): void {
  request.caller = request.role = null;
  request.session = undefined;
}

function newId(): string {
  return `${Date.now() + COOKIE.maxAge * 1000}${String(randomInt(10 ** 12)).padStart(12, '0')}`;
}

/** A person's sessions go by the subject, as the name can change between two sign-ins. */
function callerFor(subject: string): string {
  return `subject:${subject}`;
}

function refOf({ id, name, person }: SessionToken): SessionRef {
  const caller = person ? callerFor(person.subject) : name;
  return { caller, id, expiresAt: new Date(expiryOf(id)).toISOString() };
}

function labelOf(token: SessionToken): string {
  return `${token.id} ${refOf(token).caller}`;
}
