import type { Page } from '../pages/document';
import { type Html, html } from '../pages/html';

/** For a service that no shop has put its name to yet. */
export function homePage(): Page {
  return {
    title: 'Welcome',
    content: html`${search('Ordertrail', 'Follow an order from its creation to its delivery.')}
      <section>
        <h2>For developers</h2>
        <p>
          Try every route in the <a href="/docs">API documentation</a>, or generate a client from
          the <a href="/openapi.json">OpenAPI document</a>. The <a href="/console">console</a> shows
          each order with its history.
        </p>
      </section>`,
  };
}

export function searchPage(): Page {
  const title = 'Track your order';
  return { title, content: search(title, 'The number is in your order confirmation.') };
}

export function unknownNumberPage(typed: string): Page {
  const title = 'We could not find that order';
  const advice =
    'Check the number against your order confirmation. Spaces and capitals do not matter.';
  return { title, content: search(title, advice, typed.slice(0, 100)) };
}

export function troublePage(status: number): Page {
  const title = status === 429 ? 'Too many look-ups' : 'Tracking is not available just now';
  return {
    title,
    content: html`<section>
      <h1>${title}</h1>
      <p class="soft">Your order is not affected. Please try again in a minute.</p>
    </section>`,
  };
}

function search(heading: string, advice: string, typed = ''): Html {
  return html`<section>
    <h1>${heading}</h1>
    <p class="soft">${advice}</p>
    <form action="/tracking" method="get" role="search">
      <label for="number">Tracking number</label>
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
        <button>Track</button>
      </div>
    </form>
  </section>`;
}
