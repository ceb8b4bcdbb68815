import { Details } from '../../domain/order/details';
import { needsShipping } from '../../domain/order/fulfilment/packing';
import type { OrderState } from '../../domain/order/order-state';
import type { Address } from '../../domain/values/address';
import { type Html, html } from '../../http/pages/html';
import type { Times } from '../../http/pages/times';
import type { Offer } from '../acting/actions';
import { capitalized, countryName, fieldWords, STATUS_WORDS, text } from '../words';
import { momentOf, onItsClock } from './clocks';
import { entries, fact, type Pair, part, type Reader, shown } from './marks';

/** The note and the metadata have headings of their own. */
const SHORT_DETAILS = Details.keyof().exclude(['note', 'metadata']).options;

const facts = (times: Times): Record<string, Reader<OrderState>> => ({
  Status: ({ status }) => STATUS_WORDS[status],
  Placed: ({ createdAt }) => times.at(createdAt),
  'Status since': ({ timeline, status, shipments }) => {
    const cause = status === 'delivered' ? status : 'returned';
    return (
      timeline.length > 1 && onItsClock(momentOf(timeline.at(-1)!.at, cause, shipments), times)
    );
  },
  'Reason for cancelling': ({ cancellationReason }) => cancellationReason,
  Deleted: ({ isDeleted }) => isDeleted && 'Yes',
  Erased: ({ erasedAt }) => erasedAt && times.at(erasedAt),
  ...Object.fromEntries(
    SHORT_DETAILS.map((field) => [
      capitalized(fieldWords(field)),
      (order: OrderState) => order[field],
    ]),
  ),
  Shipping: (order) => !needsShipping(order) && 'Not needed',
});

const ADDRESS_LINES: Reader<Address>[] = [
  ({ name }) => name,
  ({ company }) => company,
  ({ line1 }) => line1,
  ({ line2 }) => line2,
  ({ city, region, postcode }) => [city, region, postcode].filter(Boolean).join(', '),
  ({ country }) => country && countryName(country),
  ({ phone }) => phone,
];

export function details(order: Pair<OrderState>, times: Times, offer: Offer): Html {
  const note = shown(order, ({ note }) => note);
  const metadata = entries(
    part(order, ({ metadata }) => metadata),
    ([name]) => name,
  ).map((pair) =>
    fact(
      text((pair.now ?? pair.was)![0]),
      shown(pair, ([, value]) => value || '(blank)'),
    ),
  );
  return html`<section class="card" id="details">
    <div class="heading">
      <h2>Details</h2>
      ${offer(['contact'])}
    </div>
    <dl>${Object.entries(facts(times)).map(([term, read]) => fact(term, shown(order, read)))}</dl>
    ${
      note &&
      html`<h3>Note</h3>
        <p class="note">${note}</p>`
    }
    ${
      metadata.length > 0 &&
      html`<h3>Metadata</h3>
        <dl>${metadata}</dl>`
    }
  </section>`;
}

export function addresses(order: Pair<OrderState>, isErased: boolean, offer: Offer): Html {
  const block = (heading: string, address: Pair<Address>, links: Html | false): Html => {
    const lines = ADDRESS_LINES.flatMap((read) => shown(address, read) ?? []);
    return html`<div>
      <h2>${heading}</h2>
      ${lines.map((line) => html`<p>${line}</p>`)}
      ${lines.length === 0 && html`<p class="soft">${isErased ? 'None is kept' : 'None'}</p>`}
      ${links}
    </div>`;
  };
  return html`<section class="card halves" id="addresses">
    ${block(
      'Shipping address',
      part(order, ({ shippingAddress }) => shippingAddress),
      offer(['shipping-address']),
    )}
    ${block(
      'Billing address',
      part(order, ({ billingAddress }) => billingAddress),
      offer(['billing-address']),
    )}
  </section>`;
}
