import type { FastifyReply, FastifyRequest } from 'fastify';
import { describeCaller } from '../application/access';
import { documentsStyled, type Page } from '../http/pages/document';
import { type Html, html } from '../http/pages/html';
import { CONSOLE, SALES, SIGN_OUT, STORES } from './paths';
import { STYLE } from './style';

const sendDocument = documentsStyled(STYLE);

export interface ConsolePage extends Page {
  /** Has the browser repeat its request, with the body, at this address. */
  readonly passOnTo?: string;
}

export function sendConsolePage(
  reply: FastifyReply,
  { title, content, passOnTo }: ConsolePage,
): void {
  if (passOnTo) reply.status(307).header('location', passOnTo);
  const { request } = reply;
  const { role, routeOptions } = request;
  const name = reply.server.shop.name ?? 'Ordertrail';
  const tab = (path: string, label: string): Html =>
    html`<a href="${path}" aria-current="${routeOptions.url === path ? 'page' : 'false'}"
      >${label}</a
    >`;

  // With no referrer at all, a browser would hide the origin of the console's own forms too.
  sendDocument(reply.header('referrer-policy', 'same-origin'), {
    title: `${title} · ${name} console`,
    content: html`<header>
        <a class="skip" href="#main">Skip to the content</a>
        <span class="brand"><bdi>${name}</bdi> <span class="soft">console</span></span>
        ${role && html`<nav aria-label="Console">${tab(CONSOLE, 'Orders')} ${tab(SALES, 'Sales')} ${role === 'admin' && tab(STORES, 'Stores')}</nav>`}
        ${account(request)}
      </header>
      <main id="main">${content}</main>`,
  });
}

/** Who is signed in, for the head of each page. */
function account({ caller, role }: FastifyRequest): Html | false {
  if (!caller) return false;
  return html`<form class="account" action="${SIGN_OUT}" method="post">
    <span class="soft"><bdi>${describeCaller(caller).name}</bdi> (${role})</span>
    <button class="quiet">Sign out</button>
  </form>`;
}
