import type { OrderState } from '../domain/order/order-state';
import { type Html, html } from '../http/pages/html';
import { canBeProved, type Withheld } from './details';
import type { Visitor } from './visitor';

/** Asks for the postcode or the e-mail address. What was typed is not shown again. */
export function detailsForm(
  { words: { details: words }, language, isChosen }: Visitor,
  order: OrderState,
  withheld: Withheld,
): Html {
  if (!canBeProved(order)) return html`<section><p class="soft">${words.askTheShop}</p></section>`;
  const refusal = withheld === 'wrong' ? words.wrong : withheld !== 'unasked' && words.tooMany;
  return html`<section>
    <h2>${words.title}</h2>
    <p class="soft">${words.advice}</p>
    ${refusal && html`<p class="note refusal" role="alert">${refusal}</p>`}
    <form action="/tracking/${order.trackingNumber}" method="get">
      <label for="postcode">${words.postcode}</label>
      <div class="row"><input id="postcode" name="postcode" autocomplete="postal-code" /></div>
      <label for="email">${words.email}</label>
      <div class="row">
        <input id="email" name="email" inputmode="email" autocomplete="email" spellcheck="false" />
        ${isChosen && html`<input type="hidden" name="lang" value="${language}" />`}
        <button>${words.show}</button>
      </div>
    </form>
  </section>`;
}
