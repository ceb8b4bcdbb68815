import { parseCookie, stringifySetCookie } from 'cookie';
import type { FastifyRequest } from 'fastify';

export interface Cookie {
  readonly name: string;
  readonly path: string;
  /** In seconds. */
  readonly maxAge: number;
  readonly secure: boolean;
}

export function cookiesOf({ headers }: FastifyRequest): Record<string, string | undefined> {
  return parseCookie(headers.cookie ?? '');
}

/** Lax, so that a link in a help desk opens its order, and the provider can send a person back. */
export function setCookie(cookie: Cookie, value: string): string {
  return stringifySetCookie({ ...cookie, value, httpOnly: true, sameSite: 'lax' });
}

export function clearCookie(cookie: Cookie): string {
  return setCookie({ ...cookie, maxAge: 0 }, '');
}

/** The browser's own word counts too, for a proxy that is not listed as trusted. */
export function isOverTls({ protocol, headers }: FastifyRequest): boolean {
  return protocol === 'https' || headers.origin?.startsWith('https://') === true;
}
