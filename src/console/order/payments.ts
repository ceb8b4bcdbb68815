import type { OrderState } from '../../domain/order/order-state';
import type { Credit } from '../../domain/order/payments/credit';
import { type Payment, paymentOf } from '../../domain/order/payments/payment';
import type { Transaction } from '../../domain/order/payments/transaction';
import type { Return } from '../../domain/order/returns/return';
import type { Currency } from '../../domain/values/currency';
import { type Html, html } from '../../http/pages/html';
import type { Times } from '../../http/pages/times';
import type { Offer } from '../acting/actions';
import { type ItemNames, listed } from '../item-names';
import { capitalized, fieldWords, money, PAYMENT_STATUS_WORDS, taxWords, text } from '../words';
import { entries, fact, type Pair, part, shown } from './marks';

const SUMS = ['authorized', 'captured', 'refunded', 'chargedBack', 'credited'] as const;

export function payment(
  order: Pair<OrderState>,
  currency: Currency,
  times: Times,
  names: ItemNames,
  offer: Offer,
): Html {
  // A shop that records no payments is not told that each order is owed in full.
  const now = part(order, (state) =>
    (state.transactions[0] ?? state.credits[0]) ? paymentOf(state) : null,
  );
  const sum = (name: (typeof SUMS)[number]): Html =>
    fact(
      capitalized(fieldWords(name)),
      shown(now, (sums) => sums[name] > 0n && money(sums[name], currency)),
    );
  const balance = ({ balance }: Payment): string =>
    balance < 0n ? `${money(-balance, currency)} owed to the customer` : money(balance, currency);
  const transactions = dated(
    order,
    (state) => state.transactions,
    transactionWords,
    times,
    (id) => offer(['correct-transaction'], id),
  );
  const credits = dated(
    order,
    (state) => state.credits,
    (credit, state) => creditWords(credit, state, names),
    times,
    (id) => offer(['remove-credit'], id),
  );
  return html`<section class="card" id="payment">
    <div class="heading">
      <h2>Payment</h2>
      ${offer(['payment', 'refund', 'credit'])}
    </div>
    ${!now.now && html`<p class="soft">None is recorded</p>`}
    <dl>
      ${fact(
        'Status',
        shown(now, ({ status }) => PAYMENT_STATUS_WORDS[status]),
      )}
      ${SUMS.map(sum)} ${fact('Balance', shown(now, balance))}
    </dl>
    ${
      transactions &&
      html`<h3>Transactions</h3>
        ${transactions}`
    }
    ${
      credits &&
      html`<h3>Credits</h3>
        ${credits}`
    }
  </section>`;
}

export function returns(
  order: Pair<OrderState>,
  times: Times,
  names: ItemNames,
  offer: Offer,
): Html {
  const words = ({ items, status, reason, receivedAt, cancelledAt }: Return): Html => {
    const since = cancelledAt ?? receivedAt;
    return html`${text(listed(items, names))}${after(reason)}
      <span class="soft small">${capitalized(status)} ${since && times.at(since)}</span>`;
  };
  const all = dated(
    order,
    (state) => state.returns,
    words,
    times,
    (id) => offer(['receive-return', 'cancel-return'], id),
  );
  const links = offer(['return', 'exchange']);
  return html`${
    (all || links) &&
    html`<section class="card" id="returns">
      <div class="heading">
        <h2>Returns</h2>
        ${links}
      </div>
      ${all || html`<p class="soft">None</p>`}
    </section>`
  }`;
}

function transactionWords(transaction: Transaction, { currency }: OrderState): Html {
  const { kind, amount, status, method, reference } = transaction;
  return html`${capitalized(kind)} of ${money(amount, currency)}${after(method)}${after(reference)}
    <span class="soft small">${capitalized(status)}</span>`;
}

function creditWords(credit: Credit, order: OrderState, names: ItemNames): Html {
  const { amount, items, shipping, taxes, reason, transactionId } = credit;
  const tax = taxes.map((one) => after(`${money(one.amount, order.currency)} tax${taxWords(one)}`));
  return html`${money(amount, order.currency)}${transactionId && ', with a refund'}${after(listed(items, names))}${shipping && after('Shipping')}${tax}${after(reason)}`;
}

function after(words: string | null): Html {
  return html`${words && html` · ${text(words)}`}`;
}

/** One of the order's lists, each entry beside its time. Nothing, if it is empty. */
function dated<Entry extends { readonly id: string; readonly occurredAt: string }>(
  order: Pair<OrderState>,
  list: (state: OrderState) => readonly Entry[],
  words: (entry: Entry, state: OrderState) => Html,
  times: Times,
  offerOn: (entryId: string) => Html | false,
): Html | false {
  const all = entries(
    part(order, (state) => list(state).map((entry) => ({ entry, state }))),
    ({ entry }) => entry.id,
  );
  return (
    all.length > 0 &&
    html`<ol class="scans" role="list">
      ${all.map(
        (pair) =>
          html`<li>
            <p>${shown(pair, ({ entry }) => times.at(entry.occurredAt))}</p>
            <p>
              ${shown(pair, ({ entry, state }) => words(entry, state))}
              ${pair.now && offerOn(pair.now.entry.id)}
            </p>
          </li>`,
      )}
    </ol>`
  );
}
