import type { Checkpoint } from '../../domain/order/fulfilment/checkpoint';
import type { OrderState } from '../../domain/order/order-state';
import { isDeliveredInPart, linesOf } from '../../domain/order/fulfilment/packing';
import type { Shipment } from '../../domain/order/fulfilment/shipment';
import { isWebAddress } from '../../domain/values/web-address';
import { type Html, html } from '../../http/pages/html';
import type { Times } from '../../http/pages/times';
import type { Offer } from '../acting/actions';
import { type ItemNames, listed, unshippedWords } from '../item-names';
import { PARCEL_STATUS_WORDS, text } from '../words';
import { momentOf, onItsClock } from './clocks';
import { alteredFirst, entries, fact, type Pair, part, type Reader, shown } from './marks';

type Parcel = Shipment & { readonly contents: string };

const facts = (times: Times): Record<string, Reader<Parcel>> => ({
  Status: ({ status }) => PARCEL_STATUS_WORDS[status],
  Carrier: ({ carrier }) => carrier,
  "Carrier's number": ({ carrierTrackingNumber }) => carrierTrackingNumber,
  Shipped: ({ shippedAt }) => times.at(shippedAt),
  Expected: ({ estimatedDelivery: date }) => date && times.day(date),
  Delivered: (parcel) =>
    parcel.deliveredAt && onItsClock(momentOf(parcel.deliveredAt, 'delivered', [parcel]), times),
  Holds: ({ contents }) => contents,
  "Carrier's page": ({ trackingUrl: url }) =>
    url && isWebAddress(url) && html`<a href="${url}" rel="noreferrer">${new URL(url).host}</a>`,
});

export function parcels(
  order: Pair<OrderState>,
  times: Times,
  names: ItemNames,
  offer: Offer,
): Html {
  const all = entries(
    part(order, (state) => parcelsOf(state, names)),
    ({ id }) => id,
  );
  const waiting = shown(
    order,
    (state) =>
      (state.status === 'shipped' || isDeliveredInPart(state)) && unshippedWords(state, names),
  );
  // Where all parcels are cancelled or have come back, no other card offers a new one.
  const more = offer(all.length > 0 && !waiting ? ['parcel', 'box'] : ['box']);
  return html`<div id="parcels">
    ${alteredFirst(all.map((pair, index) => parcel(pair, index, times, offer)))}
    ${
      all.length === 0 &&
      html`<section class="card">
        <div class="heading">
          <h2>Parcels</h2>
          ${offer(['parcel'])}
        </div>
        <p class="soft">None</p>
      </section>`
    }
    ${
      waiting &&
      html`<section class="card">
        <div class="heading">
          <h2>Not in a parcel yet</h2>
          ${offer(['parcel'])}
        </div>
        <p>${waiting}</p>
        ${
          order.now?.status === 'delivered' &&
          html`<p class="soft small">
            The order was marked as delivered before these were shipped.
          </p>`
        }
      </section>`
    }
    ${more && html`<p class="more">${more}</p>`}
  </div>`;
}

function parcelsOf(order: OrderState, names: ItemNames): Parcel[] {
  return order.shipments.map((shipment) => ({
    ...shipment,
    contents:
      listed(linesOf(shipment, order.items), names) || 'Part of the goods of another parcel',
  }));
}

function parcel(pair: Pair<Parcel>, index: number, times: Times, offer: Offer): Html {
  const scans = entries(
    part(pair, ({ checkpoints }) => checkpoints.toReversed()),
    ({ id }) => id,
  );
  return html`<section class="card">
    <div class="heading">
      <h2>Parcel ${String(index + 1)}</h2>
      ${offer(['correct-parcel', 'cancel-parcel'], pair.now?.id)}
    </div>
    <dl>${Object.entries(facts(times)).map(([term, read]) => fact(term, shown(pair, read)))}</dl>
    ${
      scans.length > 0 &&
      html`<h3>Scans, latest first</h3>
        <ol class="scans" role="list">
          ${scans.map((pair) => scan(pair, times))}
        </ol>`
    }
  </section>`;
}

function scan(pair: Pair<Checkpoint>, times: Times): Html {
  const words = ({ description, location, status }: Checkpoint): Html =>
    html`${text(description || 'Scanned')}${location && html`, ${text(location)}`}
    ${status && html`<span class="soft small">${PARCEL_STATUS_WORDS[status]}</span>`}`;
  return html`<li>
    <p>${shown(pair, (scan) => onItsClock(scan, times))}</p>
    <p>${shown(pair, words)}</p>
  </li>`;
}
