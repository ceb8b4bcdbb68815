import { goodsOf, leftOutOf } from '../domain/order/fulfilment/packing';
import type { ShipmentStatus } from '../domain/order/fulfilment/shipment';
import type { Order } from '../domain/order/order';
import type { OrderState } from '../domain/order/order-state';
import { isWebAddress } from '../domain/values/web-address';
import type { Page } from '../http/pages/document';
import { type Html, html } from '../http/pages/html';
import type { Withheld } from './details';
import { detailsForm } from './details-form';
import type { Words } from './languages/en';
import { type Goods, newsOf } from './news';
import { arrivedByReturns, type Role, rolesOf } from './parcel-roles';
import { progress } from './progress';
import type { PublicShipmentView, TrackingView } from './tracking-view';
import type { Visitor } from './visitor';

const TROUBLED: ShipmentStatus[] = ['attempt_failed', 'exception', 'returned', 'cancelled'];
const COMING: ShipmentStatus[] = ['pre_transit', 'in_transit', 'out_for_delivery', 'exception'];

/** Every text of the order's comes from its public view. The rest only says how parcels relate. */
export function orderPage(
  visitor: Visitor,
  { state }: Order,
  tracking: TrackingView,
  withheld: Withheld | undefined,
): Page {
  const { words, times } = visitor;
  const { trackingNumber, status } = tracking;
  const [roles, arrived] = [rolesOf(state), arrivedByReturns(state)];
  const shipments = tracking.shipments.map((shipment, index): PublicShipmentView =>
    arrived.has(state.shipments[index]!) ? { ...shipment, status: 'delivered' } : shipment,
  );
  const current = shipments.filter((_, index) => roles[index]?.kind === 'current');
  const earlier = shipments.filter((_, index) => roles[index]?.kind === 'earlier');
  const news = newsOf(tracking, current, goodsIn(state, roles), words);
  const today = times.zone.wallClock(new Date().toISOString()).slice(0, 10);
  const isCancelled = status === 'cancelled';
  const advice: Partial<Record<ShipmentStatus, string>> = words.advice;

  const card = (shipment: PublicShipmentView, name: string): Html => {
    const { estimatedDelivery: day } = shipment;
    const isExpected = !isCancelled && COMING.includes(shipment.status) && day && day >= today;
    const { kind, replaces } = roles[shipments.indexOf(shipment)]!;
    const todo = kind === 'current' && !isCancelled && advice[shipment.status];
    return html`<section class="parcel ${TROUBLED.includes(shipment.status) && 'trouble'}">
      <h2><span class="soft">${name}</span> <strong>${words.parcel[shipment.status]}</strong></h2>
      ${isExpected && html`<p class="aside">${words.expectedOn(html`<strong>${times.inFull(day)}</strong>`)}</p>`}
      ${todo && html`<p class="aside">${todo}</p>`}
      ${replaces.map((index) => replacing(shipments[index]!, words))} ${carriage(shipment, words)}
      ${scans(shipment, visitor)}
    </section>`;
  };
  // A parcel's number is its place among all that were recorded, as in the console, so it never changes.
  const nameOf = (shipment: PublicShipmentView): string => {
    const number = shipments.indexOf(shipment) + 1;
    if (current.length === 1) return words.yourParcel;
    const areAllShown = current.length + earlier.length === shipments.length;
    return areAllShown ? words.parcelOf(number, shipments.length) : words.parcelNumber(number);
  };

  return {
    title: `${news.headline} · ${trackingNumber}`,
    content: html`<section>
        <h1>${news.headline}</h1>
        ${news.notes.map((note) => html`<p class="note">${note}</p>`)}
        <p class="soft">${words.trackingNumber} <span class="number">${trackingNumber}</span></p>
        ${progress(tracking, current, news, visitor)}
      </section>
      ${withheld && detailsForm(visitor, state, withheld)}
      ${current.map((shipment) => card(shipment, nameOf(shipment)))}
      ${earlier.toReversed().map((shipment) => card(shipment, words.earlierParcel))}`,
  };
}

function goodsIn(order: OrderState, roles: readonly Role[]): Goods {
  const holdAll = (...kinds: Role['kind'][]): boolean => {
    const parcels = order.shipments.filter(
      ({ status }, index) => status === 'delivered' || kinds.includes(roles[index]!.kind),
    );
    return leftOutOf(parcels, goodsOf(order)).size === 0;
  };
  return {
    isAllPacked: holdAll('current'),
    hasNeverLeft: !holdAll('current', 'earlier'),
    isOwed: roles.some(({ isOwed }) => isOwed),
    isReturnReceived: order.returns.some(({ status }) => status === 'received'),
  };
}

function replacing(
  { status, carrier, carrierTrackingNumber }: PublicShipmentView,
  words: Words,
): Html {
  const sentence = status === 'cancelled' ? words.replacesCancelled : words.replacesReturned;
  const name = [carrier, carrierTrackingNumber].filter(Boolean).join(' ');
  return html`<p class="aside">${sentence} <bdi>(${name})</bdi></p>`;
}

function carriage(
  { carrier, carrierTrackingNumber, trackingUrl }: PublicShipmentView,
  words: Words,
): Html {
  const name = html`<bdi>${carrier}</bdi>`;
  return html`<dl>
      <div>
        <dt>${words.carrier}</dt>
        <dd>${name}</dd>
      </div>
      ${
        carrierTrackingNumber &&
        html`<div>
          <dt>${words.carriersNumber}</dt>
          <dd class="number"><bdi>${carrierTrackingNumber}</bdi></dd>
        </div>`
      }
    </dl>
    ${
      trackingUrl &&
      isWebAddress(trackingUrl) &&
      html`<a class="out" href="${trackingUrl}" rel="noreferrer nofollow"
        >${words.trackWith(name)}</a
      >`
    }`;
}

function scans(
  { checkpoints, status: parcelStatus }: PublicShipmentView,
  { words, times }: Visitor,
): Html | false {
  const latestFirst = checkpoints.toReversed();
  // Some scans change nothing, such as movement that is reported after the delivery.
  const marked = latestFirst.findIndex(({ status }) => !status || status === parcelStatus);
  const textOf = (description: string, status: ShipmentStatus | null): string =>
    saysSomething(description) ? description : status ? words.parcel[status] : words.scanned;
  const items = latestFirst.map(
    ({ description, status, location, occurredAt, localTime }, index) =>
      html`<li class="${index === marked && 'reached'}">
        <strong><bdi>${textOf(description, status)}</bdi></strong>
        ${saysSomething(location) && html`<p class="soft"><bdi>${location}</bdi></p>`}
        <p class="when">${times.ofScan(occurredAt, localTime)}</p>
      </li>`,
  );
  return (
    items.length > 0 &&
    html`<h3>${words.journey}</h3>
      <ol class="trail" role="list">
        ${items}
      </ol>`
  );
}

/** False for a text of which masking has left nothing but masks and punctuation. */
function saysSomething(text: string | null): boolean {
  return /[^\p{P}\s]/u.test(text ?? '');
}
