import type { ListedOrder, OrderPage } from '../../../application/ports/order-ports';
import { listCursor } from '../../orders/cursors';
import type { Page } from '../../pages/document';
import { type Html, html } from '../../pages/html';
import type { Times } from '../../pages/times';
import type { FieldError } from '../../problem';
import { CONSOLE, CSV, link, ORDERS } from '../paths';
import { badges, counted, money, text } from '../words';
import { isNarrowed, searchForm, type Typed } from './search-form';

export function listPage(typed: Typed, page: OrderPage, times: Times): Page {
  const found = page.orders.length > 0 || page.next ? results(typed, page, times) : nothing(typed);
  return {
    title: 'Orders',
    content: html`<h1>Orders</h1>
      ${searchForm(typed)} ${found}`,
  };
}

export function refusedListPage(typed: Typed, errors: readonly FieldError[]): Page {
  return {
    title: 'Orders',
    content: html`<h1>Orders</h1>
      ${searchForm(typed, errors)}`,
  };
}

function results({ cursor, ...typed }: Typed, { orders, next }: OrderPage, times: Times): Html {
  const isPaged = Boolean(cursor) || next !== undefined;
  return html`<section class="card">
    <div class="heading">
      <h2>${counted(orders.length, 'order')}${isPaged && ' on this page'}</h2>
      <p class="links">
        ${isNarrowed(typed) && html`<a href="${CONSOLE}">Clear the search</a>`}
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
        ${orders.map((order) => row(order, times))}
      </tbody>
    </table>
    ${
      isPaged &&
      html`<nav class="links" aria-label="Pages">
        ${cursor && html`<a href="${link(CONSOLE, typed)}">Newest orders</a>`}
        ${next && html`<a rel="next" href="${link(CONSOLE, { ...typed, cursor: listCursor(next) })}">Older orders</a>`}
      </nav>`
    }
  </section>`;
}

function row({ id, state }: ListedOrder, times: Times): Html {
  const { trackingNumber, reference, email, customerId, shippingAddress, billingAddress } = state;
  const [who, also] = [shippingAddress?.name ?? billingAddress?.name, email, customerId].filter(
    Boolean,
  );
  return html`<tr>
    <th scope="row">
      <a class="number" href="${ORDERS}/${id}">${trackingNumber}</a>
      ${reference && html`<p class="soft small">${text(reference)}</p>`}
    </th>
    <td>${who && text(who)} ${also && html`<p class="soft small">${text(also)}</p>`}</td>
    <td>${badges(state)}</td>
    <td>${times.at(state.createdAt)}</td>
    <td class="amount">${money(state.total, state.currency)}</td>
  </tr>`;
}

function nothing(typed: Typed): Html {
  if (!isNarrowed(typed) && !typed.cursor) {
    return html`<section class="card empty">
      <h2>There are no orders yet</h2>
      <p class="soft">
        They appear here as soon as they are created through <a href="/docs">the API</a>.
      </p>
    </section>`;
  }
  return html`<section class="card empty">
    <h2>No order matches</h2>
    <p class="soft">
      A part of a number finds nothing, and capitals count in a reference or a customer id.
    </p>
    <p><a href="${CONSOLE}">Clear the search</a></p>
  </section>`;
}
