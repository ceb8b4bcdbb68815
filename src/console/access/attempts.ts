import type { FastifyRequest } from 'fastify';
import { randomBytes } from 'node:crypto';
import type { ProviderSettings, SignInAttempt } from '../../application/ports/identity-provider';
import { CONSOLE, SIGN_IN, withinConsole } from '../paths';
import { clearCookie, type Cookie, cookiesOf, setCookie } from './cookies';
import { Signer } from './signer';

export const PROVIDER_SIGN_IN = `${SIGN_IN}/provider`;
export const CALLBACK = `${SIGN_IN}/callback`;
export const RECHECK = `${SIGN_IN}/recheck`;

const PREFIX = 'ordertrail_sign_in_';
const LIFETIME_SECONDS = 15 * 60;
/** With these two, the cookies stay within what a proxy takes as one header. */
const TABS_AT_ONCE = 5;
const MAX_NEXT_LENGTH = 900;

export interface Purpose {
  /** The page to end on. */
  readonly next: string;
  readonly prompt: SignInAttempt['prompt'];
  /** For a recheck, the session that it is about. */
  readonly sessionId?: string;
}

export interface Begun extends Omit<Purpose, 'prompt'> {
  readonly attempt: SignInAttempt;
  /** The Set-Cookie header that ends the attempt. */
  readonly clearing: string;
}

/**
 * Each sign-in that is under way is a cookie of its own, so that several tabs can sign in and any
 * instance can finish. Its state, nonce and code verifier are signatures of that cookie.
 */
export class SignInAttempts {
  readonly #signer: Signer;

  constructor(private readonly client: NonNullable<ProviderSettings['client']>) {
    this.#signer = new Signer(client.secret, `${PREFIX}${client.id}`);
  }

  async begin(
    { next, prompt, sessionId }: Purpose,
    request: FastifyRequest,
  ): Promise<{ attempt: SignInAttempt; cookies: string[] }> {
    const page = Buffer.from(next.length > MAX_NEXT_LENGTH ? CONSOLE : next).toString('base64url');
    const expiry = Date.now() + LIFETIME_SECONDS * 1000;
    const seed = [expiry, randomBytes(16).toString('base64url'), page, prompt, sessionId].join('.');
    const attempt = await this.#attemptOf(seed);
    // A browser sends its oldest cookies first.
    const surplus = Object.keys(cookiesOf(request))
      .filter((name) => name.startsWith(PREFIX) && /^[\w-]+$/.test(name))
      .slice(0, 1 - TABS_AT_ONCE)
      .map((name) => clearCookie(this.#cookie(name)));
    return {
      attempt,
      cookies: [setCookie(this.#cookie(nameFor(attempt.state)), seed), ...surplus],
    };
  }

  /** The attempt with that state, if this browser began it. */
  async find(state: string, request: FastifyRequest): Promise<Begun | undefined> {
    const seed = cookiesOf(request)[nameFor(state)] ?? '';
    const [expiry, , page = '', , sessionId] = seed.split('.');
    if (!(Number(expiry) > Date.now() && (await this.#signer.hasSigned(`state ${seed}`, state))))
      return undefined;
    return {
      attempt: await this.#attemptOf(seed),
      next: withinConsole(Buffer.from(page, 'base64url').toString()),
      sessionId,
      clearing: clearCookie(this.#cookie(nameFor(state))),
    };
  }

  async #attemptOf(seed: string): Promise<SignInAttempt> {
    const [expiry, , , prompt] = seed.split('.');
    return {
      prompt: prompt === 'login' || prompt === 'none' ? prompt : undefined,
      begunAt: Number(expiry) - LIFETIME_SECONDS * 1000,
      redirectUri: this.client.publicUrl + CALLBACK,
      state: await this.#signer.sign(`state ${seed}`),
      nonce: await this.#signer.sign(`nonce ${seed}`),
      codeVerifier: await this.#signer.sign(`verifier ${seed}`),
    };
  }

  #cookie(name: string): Cookie {
    const secure = this.client.publicUrl.startsWith('https:');
    return { name, path: SIGN_IN, maxAge: LIFETIME_SECONDS, secure };
  }
}

function nameFor(state: string): string {
  return PREFIX + state.slice(0, 8);
}
