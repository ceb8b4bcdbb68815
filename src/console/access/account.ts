import type { FastifyRequest } from 'fastify';
import { describeCaller } from '../../application/access';
import { type Html, html } from '../../http/pages/html';
import { SIGN_OUT } from '../paths';

/** Who is signed in, for the head of each page. */
export function account({ caller, role }: FastifyRequest): Html | false {
  if (!caller) return false;
  return html`<form class="account" action="${SIGN_OUT}" method="post">
    <span class="soft"><bdi>${describeCaller(caller).name}</bdi> (${role})</span>
    <button class="quiet">Sign out</button>
  </form>`;
}
