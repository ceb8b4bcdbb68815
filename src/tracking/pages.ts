import type { Page } from '../http/pages/document';
import { html } from '../http/pages/html';
import type { Words } from './languages/en';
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

export function troublePage(visitor: Visitor, status: number): Page {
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
