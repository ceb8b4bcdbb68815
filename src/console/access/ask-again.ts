import type { FastifyRequest } from 'fastify';
import { SIGN_IN } from '../paths';
import { clearCookie, cookiesOf, isOverTls, setCookie } from './cookies';

// After a sign-out or a refusal the provider still knows the last person, and would sign the next one
// at this browser in as them. This cookie has it ask who is there, whichever page the sign-in starts
// from. It stays until someone has answered, or for as long as a browser keeps any cookie.
const COOKIE = { name: 'ordertrail_ask_again', path: SIGN_IN, maxAge: 400 * 24 * 60 * 60 };

export function mustAskAgain(request: FastifyRequest): boolean {
  return COOKIE.name in cookiesOf(request);
}

/** The Set-Cookie header. */
export function askAgain(request: FastifyRequest): string {
  return setCookie({ ...COOKIE, secure: isOverTls(request) }, 'yes');
}

/** The Set-Cookie header. */
export function stopAskingAgain(request: FastifyRequest): string {
  return clearCookie({ ...COOKIE, secure: isOverTls(request) });
}
