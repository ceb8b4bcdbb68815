import type { SearchedParts, SearchPage } from '../../application/order-search';
import type { Pace } from '../../application/pace';
import type { ListedOrder } from '../../application/ports/order-ports';
import { type Match, type MatchedField, matchesOf } from '../../application/search/matches';
import { paymentOf } from '../../domain/order/payments/payment';
import { listCursor } from '../../api/orders/cursors';
import type { Page } from '../../http/pages/document';
import { type Html, html } from '../../http/pages/html';
import type { Times } from '../../http/pages/times';
import type { FieldError } from '../../http/problem';
import { CONSOLE, CSV, link, ORDERS } from '../paths';
import { badges, counted, money, PAYMENT_STATUS_WORDS, text } from '../words';
import { filtersIn, READY_LISTS, type Typed } from './filters';
import { searchForm } from './search-form';

const MATCH_WORDS: Record<MatchedField, string> = {
  trackingNumber: 'order',
  parcel: 'parcel',
  reference: 'reference',
  payment: 'payment',
  customerId: 'customer id',
  email: 'e-mail address',
  phone: 'phone number',
  name: 'name',
  company: 'company',
  postcode: 'postcode',
};
const MAX_MATCHES_SHOWN = 3;

/** `outcome` is the orders, or why there are none. */
export function listPage(typed: Typed, outcome?: Html, errors?: readonly FieldError[]): Page {
  return {
    title: 'Orders',
    content: html`<div class="heading">
        <h1>Orders</h1>
        <nav class="links" aria-label="Lists">
          ${Object.entries(READY_LISTS).map(([name, filters]) => html`<a href="${link(CONSOLE, filters)}">${name}</a>`)}
        </nav>
      </div>
      ${searchForm(typed, errors)} ${outcome}`,
  };
}

export function stillIndexing(explanation: string): Html {
  return html`<section class="card empty">
    <h2>This list is not ready yet</h2>
    <p class="soft">${explanation} The filters by one field work meanwhile.</p>
  </section>`;
}

export function partsNotice(typed: Typed, { searched, others }: SearchedParts): Html {
  const quoted = searched.map((part, n) => html`${n > 0 && ', '}“${text(part)}”`);
  const links = others.map(
    (q, n) =>
      html`${n > 0 && ', '}<a href="${link(CONSOLE, { ...typed, q, cursor: undefined })}"
          >${text(q)}</a
        >`,
  );
  return html`<p class="notice warn" role="status">
    No order is known by the whole text, so the search is only for <strong>${quoted}</strong>.
    ${links.length > 0 && html`You can also search for ${links}.`}
  </p>`;
}

export async function results(
  { cursor, ...typed }: Typed,
  { orders, next, sought }: SearchPage,
  times: Times,
  pace: Pace,
): Promise<Html> {
  const rows = await pace.map(orders, (order) =>
    row(order, sought ? matchesOf(sought, order) : [], times),
  );
  const isPaged = Boolean(cursor) || next !== undefined;
  const isNarrowed = Boolean(typed.q) || filtersIn(typed).length > 0;
  const sort = typed.sort?.toLowerCase() === 'oldest' ? 'oldest' : 'newest';
  const [first, further] = sort === 'oldest' ? ['Oldest', 'Newer'] : ['Newest', 'Older'];
  return html`<section class="card">
    <div class="heading">
      <h2>${counted(orders.length, 'order')}${isPaged && ' on this page'}</h2>
      <p class="links">
        ${isNarrowed && html`<a href="${CONSOLE}">Clear the search</a>`}
        <a href="${link(CSV, typed)}">Download ${isPaged && 'all pages '}as CSV</a>
      </p>
    </div>
    <table class="orders">
      <thead>
        <tr>
          <th scope="col">Order</th>
          <th scope="col">Customer</th>
          <th scope="col">Status</th>
          <th scope="col">Placed</th>
          <th scope="col" class="amount">Total</th>
        </tr>
      </thead>
      <tbody>
        ${rows}
      </tbody>
    </table>
    ${
      isPaged &&
      html`<nav class="links" aria-label="Pages">
        ${cursor && html`<a href="${link(CONSOLE, typed)}">${first} orders</a>`}
        ${next && html`<a rel="next" href="${link(CONSOLE, { ...typed, cursor: listCursor(next, sort) })}">${further} orders</a>`}
      </nav>`
    }
  </section>`;
}

function row({ id, state }: ListedOrder, matches: readonly Match[], times: Times): Html {
  const { trackingNumber, reference, email, customerId, shippingAddress, billingAddress } = state;
  const [who, also] = [shippingAddress?.name ?? billingAddress?.name, email, customerId].filter(
    Boolean,
  );
  const payment = paymentOf(state).status;
  const matched = matches
    .slice(0, MAX_MATCHES_SHOWN)
    .map(
      ({ field, value }, n) =>
        html`${n > 0 && ', '}${MATCH_WORDS[field]} <strong>${text(value)}</strong>`,
    );
  return html`<tr>
    <th scope="row">
      <a class="number" href="${ORDERS}/${id}">${trackingNumber}</a>
      ${reference && html`<p class="soft small">${text(reference)}</p>`}
    </th>
    <td>
      ${who && text(who)} ${also && html`<p class="soft small">${text(also)}</p>`}
      ${matched.length > 0 && html`<p class="small">Found by ${matched}</p>`}
    </td>
    <td>
      ${badges(state)}
      ${payment !== 'none' && html`<p class="soft small">${PAYMENT_STATUS_WORDS[payment]}</p>`}
    </td>
    <td>${times.at(state.createdAt)}</td>
    <td class="amount">${money(state.total, state.currency)}</td>
  </tr>`;
}
