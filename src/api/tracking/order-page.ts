import type { OrderStatus, StatusChange } from '../../domain/order/order-state';
import type { ShipmentStatus } from '../../domain/order/fulfilment/shipment';
import { isWebAddress } from '../../domain/values/web-address';
import type { Page } from '../pages/document';
import { type Html, html } from '../pages/html';
import type { Times } from '../pages/times';
import type { PublicShipmentView, TrackingView } from './tracking-view';

const ORDER_WORDS: Record<OrderStatus, { step: string; headline: string }> = {
  pending: { step: 'Received', headline: 'We have your order' },
  confirmed: { step: 'Confirmed', headline: 'Your order is confirmed' },
  shipped: { step: 'Shipped', headline: 'Your order is on its way' },
  delivered: { step: 'Delivered', headline: 'Your order has been delivered' },
  cancelled: { step: 'Cancelled', headline: 'Your order was cancelled' },
};

interface ParcelWords {
  readonly label: string;
  /** For an order all of whose parcels are in this state. */
  readonly headline?: string;
  readonly isTrouble?: boolean;
}

const PARCEL_WORDS: Record<ShipmentStatus, ParcelWords> = {
  pre_transit: {
    label: 'Waiting for the carrier',
    headline: 'Your order is waiting for the carrier',
  },
  in_transit: { label: 'On its way' },
  out_for_delivery: { label: 'Out for delivery', headline: 'Your order is out for delivery' },
  available_for_pickup: { label: 'Ready for pick-up', headline: 'Your order is ready for pick-up' },
  attempt_failed: {
    label: 'Delivery attempt failed',
    headline: 'The carrier could not deliver your order',
    isTrouble: true,
  },
  exception: { label: 'Delayed', headline: 'Your order is delayed', isTrouble: true },
  returned: {
    label: 'Returned to sender',
    headline: 'Your order was returned to the sender',
    isTrouble: true,
  },
  delivered: { label: 'Delivered' },
  cancelled: { label: 'Cancelled', isTrouble: true },
};

const ENDED: readonly ShipmentStatus[] = ['delivered', 'returned', 'cancelled'];

export function orderPage(tracking: TrackingView, times: Times): Page {
  const { trackingNumber, status, shipments } = tracking;
  return {
    title: `${ORDER_WORDS[status].step}: ${trackingNumber}`,
    content: html`<section>
        <h1>${headline(tracking)}</h1>
        <p class="soft">Tracking number <span class="number">${trackingNumber}</span></p>
        ${progress(tracking, times)}
      </section>
      ${shipments.map((shipment, index) =>
        parcel(
          shipment,
          shipments.length > 1 ? `Parcel ${index + 1} of ${shipments.length}` : 'Your parcel',
          times,
        ),
      )}`,
  };
}

function headline({ status, shipments, isPartlyShipped }: TrackingView): string {
  const statuses = new Set(shipments.map((shipment) => shipment.status));
  statuses.delete('cancelled');
  if (status === 'shipped') {
    statuses.delete('returned');
    if (statuses.has('delivered')) return 'Part of your order has been delivered';
    if (isPartlyShipped) return 'Part of your order has been shipped';
  }
  const [only, another] = status === 'shipped' || status === 'confirmed' ? statuses : [];
  return (only && !another && PARCEL_WORDS[only].headline) || ORDER_WORDS[status].headline;
}

function progress(
  { status, timeline, shipments, requiresShipping }: TrackingView,
  times: Times,
): Html {
  const wasShipped = timeline.some((change) => change.status === 'shipped');
  const journey: OrderStatus[] = ['pending', 'confirmed', 'shipped', 'delivered'];
  const steps =
    status === 'cancelled'
      ? [...new Set(timeline.map((change) => change.status))]
      : journey.filter((step) => step !== 'shipped' || requiresShipping || wasShipped);
  const allScans = shipments.flatMap(({ checkpoints }) => checkpoints);

  const items = steps.map((step, index) => {
    const at = index <= steps.indexOf(status) && timeOf(step, timeline);
    const scan = allScans.find((scan) => scan.status === step && scan.occurredAt === at);
    return html`<li
      class="${at ? `reached ${step}` : step}"
      aria-current="${step === status ? 'step' : 'false'}"
    >
      <strong>${ORDER_WORDS[step].step}</strong>
      ${at ? html`<p class="when">${times.ofScan(at, scan?.localTime ?? null)}</p>` : html`<span class="spoken">not yet</span>`}
    </li>`;
  });
  return html`<ol class="trail progress" role="list" aria-label="Progress">
    ${items}
  </ol>`;
}

/** An order whose parcel has come back was confirmed once, but shipped anew. */
function timeOf(step: OrderStatus, timeline: readonly StatusChange[]): string | undefined {
  const changes = timeline.filter(({ status }) => status === step);
  return changes.at(step === 'confirmed' ? 0 : -1)?.at;
}

function parcel(shipment: PublicShipmentView, name: string, times: Times): Html {
  const { status, carrier, carrierTrackingNumber, trackingUrl, estimatedDelivery } = shipment;
  const { label, isTrouble } = PARCEL_WORDS[status];
  const expected = !ENDED.includes(status) && estimatedDelivery;
  return html`<section class="parcel ${isTrouble && 'trouble'}">
    <h2><span class="soft">${name}</span> <strong>${label}</strong></h2>
    ${expected && html`<p class="expected">Expected on <strong>${times.inFull(expected)}</strong></p>`}
    <dl>
      <div>
        <dt>Carrier</dt>
        <dd><bdi>${carrier}</bdi></dd>
      </div>
      ${
        carrierTrackingNumber &&
        html`<div>
          <dt>Carrier's number</dt>
          <dd class="number"><bdi>${carrierTrackingNumber}</bdi></dd>
        </div>`
      }
    </dl>
    ${
      trackingUrl &&
      isWebAddress(trackingUrl) &&
      html`<a class="out" href="${trackingUrl}" rel="noreferrer nofollow"
        >Track it with <bdi>${carrier}</bdi></a
      >`
    }
    ${scans(shipment, times)}
  </section>`;
}

function scans({ checkpoints }: PublicShipmentView, times: Times): Html | false {
  const items = checkpoints.toReversed().map(
    ({ description, location, occurredAt, localTime }, index) =>
      html`<li class="${index === 0 && 'reached'}">
        <strong><bdi>${description || 'Scanned'}</bdi></strong>
        ${location && html`<p class="soft"><bdi>${location}</bdi></p>`}
        <p class="when">${times.ofScan(occurredAt, localTime)}</p>
      </li>`,
  );
  return (
    items.length > 0 &&
    html`<h3>Journey, latest first</h3>
      <ol class="trail" role="list">
        ${items}
      </ol>`
  );
}
