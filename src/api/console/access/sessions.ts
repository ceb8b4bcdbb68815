import { Injectable } from '@nestjs/common';
import { parseCookie, stringifySetCookie } from 'cookie';
import type { FastifyRequest } from 'fastify';
import { createHmac, scrypt, timingSafeEqual } from 'node:crypto';
import type { ApiKey } from '../../../application/access';
import { Keyring } from '../../http/keyring';
import { CONSOLE } from '../paths';

const COOKIE = 'ordertrail_console';
const LIFETIME_SECONDS = 8 * 60 * 60;
/** When it expires, its signature, and the key's name. */
const TOKEN = /^(\d{1,12})\.([\w-]{43})\.(.+)$/;
const SCRYPT_COST = { N: 2 ** 15, r: 8, p: 3, maxmem: 2 ** 26 };

/**
 * A session is a cookie signed with its own key. So every instance that has the key can check it,
 * and none can once the key is gone. A stolen cookie lets guesses at the key be tested, which is why
 * the signing key comes from scrypt: an instance pays that once a key, and a guesser once a guess.
 */
@Injectable()
export class Sessions {
  readonly #signingKeys = new Map<ApiKey, Promise<Buffer>>();

  constructor(private readonly keyring: Keyring) {}

  /** The Set-Cookie header that signs in, if the secret is a key's. */
  async open(secret: string, request: FastifyRequest): Promise<string | undefined> {
    const key = this.keyring.find(secret);
    if (!key) return undefined;
    const expires = String(Math.floor(Date.now() / 1000) + LIFETIME_SECONDS);
    const token = `${expires}.${await this.#sign(key, expires)}.${key.name}`;
    return cookie(token, LIFETIME_SECONDS, request);
  }

  /** The Set-Cookie header that signs out. */
  close(request: FastifyRequest): string {
    return cookie('', 0, request);
  }

  async keyOf({ headers }: FastifyRequest): Promise<ApiKey | undefined> {
    const token = parseCookie(headers.cookie ?? '')[COOKIE] ?? '';
    const [, expires, signature, name] = TOKEN.exec(token) ?? [];
    if (!expires || !signature || Number(expires) * 1000 <= Date.now()) return undefined;
    // While a key is rotated, its name has two secrets.
    for (const key of this.keyring.keys.filter((candidate) => candidate.name === name)) {
      const expected = await this.#sign(key, expires);
      if (timingSafeEqual(Buffer.from(expected), Buffer.from(signature))) return key;
    }
    return undefined;
  }

  async #sign(key: ApiKey, expires: string): Promise<string> {
    const signingKey = this.#signingKeys.get(key) ?? stretched(key);
    this.#signingKeys.set(key, signingKey);
    return createHmac('sha256', await signingKey)
      .update(expires)
      .digest('base64url');
  }
}

function stretched({ name, role, secret }: ApiKey): Promise<Buffer> {
  return new Promise((resolve, reject) =>
    scrypt(secret, `${COOKIE}:${name}:${role}`, 32, SCRYPT_COST, (error, key) =>
      error ? reject(error) : resolve(key),
    ),
  );
}

function cookie(value: string, maxAge: number, { protocol, headers }: FastifyRequest): string {
  // The browser's own word counts too, for a proxy that is not listed as trusted.
  const secure = protocol === 'https' || headers.origin?.startsWith('https://');
  // Lax, so that a link to an order in a help desk opens it.
  return stringifySetCookie({
    name: COOKIE,
    value,
    maxAge,
    path: CONSOLE,
    httpOnly: true,
    sameSite: 'lax',
    secure,
  });
}
