import { NotFoundException } from '@nestjs/common';
import type { Page } from '../http/pages/document';
import { html } from '../http/pages/html';
import { type ErrorPage, failWith } from '../http/problem-filter';
import { accessOf } from '../http/route';
import type { Words } from './languages/en';
import { sendPage, wantsPage } from './page';
import type { Visitor } from './visitor';

/** For a service that no shop has put its name to yet. */
export function homePage(visitor: Visitor): Page {
  const { title, content } = search(visitor, { ...visitor.words.search, title: 'Ordertrail' });
  return {
    title,
    content: html`${content}
      <section lang="en">
        <h2>For developers</h2>
        <p>
          Try every route in the <a href="/docs">API documentation</a>, or generate a client from
          the <a href="/openapi.json">OpenAPI document</a>. The <a href="/console">console</a> shows
          each order with its history.
        </p>
      </section>`,
  };
}

export function searchPage(visitor: Visitor): Page {
  return search(visitor, visitor.words.search);
}

export function unknownNumberPage(visitor: Visitor, typed: string): Page {
  return search(visitor, visitor.words.unknownNumber, typed.slice(0, 100));
}

export const TRACKING_ERROR_PAGE: ErrorPage = {
  covers(reply) {
    const { request } = reply;
    const isLost = request.is404 && accessOf(request) === 'read';
    return (isLost || request.routeOptions.config?.isPage === true) && wantsPage(reply);
  },
  send(error, reply) {
    // A customer who has mistyped an address needs the shop's page, not a demand for a key.
    const { status } = failWith(reply.request.is404 ? new NotFoundException() : error, reply);
    sendPage(reply, (visitor) => errorPage(visitor, status));
  },
};

function errorPage(visitor: Visitor, status: number): Page {
  const { words } = visitor;
  if (status === 404) return search(visitor, words.unknownPage);
  const title = status === 429 ? words.tooManyLookUps : words.unavailable;
  return {
    title,
    content: html`<section>
      <h1>${title}</h1>
      <p class="soft">${words.tryAgain}</p>
    </section>`,
  };
}

function search(
  { words, language, isChosen }: Visitor,
  { title, advice }: Words['search'],
  typed = '',
): Page {
  const content = html`<section>
    <h1>${title}</h1>
    <p class="soft">${advice}</p>
    <form action="/tracking" method="get" role="search">
      <label for="number">${words.trackingNumber}</label>
      <div class="row">
        <input
          id="number"
          name="number"
          value="${typed}"
          required
          autocomplete="off"
          autocapitalize="characters"
          spellcheck="false"
        />
        ${isChosen && html`<input type="hidden" name="lang" value="${language}" />`}
        <button>${words.track}</button>
      </div>
    </form>
  </section>`;
  return { title, content };
}
