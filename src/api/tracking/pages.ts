import type { OrderStatus } from '../../domain/order/order-state';
import { type Html, html } from './html';
import type { Page } from './page';
import type { TrackingView } from './tracking-view';

const WORDS: Record<OrderStatus, { step: string; headline: string }> = {
  pending: { step: 'Received', headline: 'We have your order' },
  confirmed: { step: 'Confirmed', headline: 'Your order is confirmed' },
  shipped: { step: 'Shipped', headline: 'Your order is on its way' },
  delivered: { step: 'Delivered', headline: 'Your order has been delivered' },
  cancelled: { step: 'Cancelled', headline: 'Your order was cancelled' },
};

const JOURNEY: OrderStatus[] = ['pending', 'confirmed', 'shipped', 'delivered'];

const TIME_FORMAT = new Intl.DateTimeFormat('en-GB', {
  dateStyle: 'medium',
  timeStyle: 'short',
  timeZone: 'UTC',
});

export function homePage(): Page {
  return {
    title: 'Welcome',
    content: html`${search('Ordertrail', 'Follow an order from its creation to its delivery.')}
      <section>
        <h2>For developers</h2>
        <p>
          Try every route in the <a href="/docs">API documentation</a>, or generate a client from
          the <a href="/openapi.json">OpenAPI document</a>.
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

export function trackingPage(tracking: TrackingView): Page {
  const { trackingNumber, status } = tracking;
  return {
    title: `${WORDS[status].step}: ${trackingNumber}`,
    content: html`<section>
        <h1>${WORDS[status].headline}</h1>
        <p class="soft">Tracking number <span class="number">${trackingNumber}</span></p>
        ${progress(tracking)}
      </section>
      ${shipment(tracking)} ${checkpoints(tracking)}`,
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

function progress({ status, timeline }: TrackingView): Html {
  const steps = status === 'cancelled' ? timeline.map((change) => change.status) : JOURNEY;
  const items = steps.map((step) => {
    const at = timeline.find((change) => change.status === step)?.at;
    return html`<li
      class="${at ? `reached ${step}` : step}"
      aria-current="${step === status ? 'step' : 'false'}"
    >
      <strong>${WORDS[step].step}</strong>
      ${at ? time(at) : html`<span class="spoken">not yet</span>`}
    </li>`;
  });
  return html`<ol class="trail progress" role="list" aria-label="Progress">
    ${items}
  </ol>`;
}

function shipment({ carrier, carrierTrackingNumber }: TrackingView): Html | false {
  return (
    carrier !== null &&
    html`<section aria-label="Shipment">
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
    </section>`
  );
}

function checkpoints(tracking: TrackingView): Html | false {
  const items = tracking.checkpoints.toReversed().map(
    ({ description, location, occurredAt }, index) =>
      html`<li class="${index === 0 && 'reached'}">
        <strong><bdi>${description}</bdi></strong>
        ${location && html`<p class="soft"><bdi>${location}</bdi></p>`} ${time(occurredAt)}
      </li>`,
  );
  return (
    items.length > 0 &&
    html`<section>
      <h2>Journey, latest first</h2>
      <ol class="trail" role="list">
        ${items}
      </ol>
    </section>`
  );
}

function time(instant: string): Html {
  return html`<time datetime="${instant}">${TIME_FORMAT.format(new Date(instant))}&nbsp;UTC</time>`;
}
