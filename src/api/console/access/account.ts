import type { FastifyRequest } from 'fastify';
import { describeCaller } from '../../../application/access';
import { type Html, html } from '../../pages/html';
import { SIGN_IN, SIGN_OUT } from '../paths';

/** Who is signed in, for the head of each page. */
export function account({ caller, role, session }: FastifyRequest): Html | false {
  if (!caller) return false;
  const couldDoMore = session?.isReadOnly && session.role !== 'read';
  return html`<form class="account" action="${SIGN_OUT}" method="post">
    <span class="soft"><bdi>${describeCaller(caller).name}</bdi> (${role})</span>
    ${couldDoMore && html`<a href="${SIGN_IN}">Sign in again to act</a>`}
    <button class="quiet">Sign out</button>
  </form>`;
}

/** An admin's read-only session does too. */
export function seesStores({ role, session }: FastifyRequest): boolean {
  return (session?.role ?? role) === 'admin';
}
