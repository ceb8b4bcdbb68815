import type { ChosenRevision, Revision, Story } from '../../application/order-stories';
import type { Order } from '../../domain/order/order';
import type { OrderState } from '../../domain/order/order-state';
import type { Page } from '../../http/pages/document';
import { type Html, html } from '../../http/pages/html';
import type { Times } from '../../http/pages/times';
import { Problem } from '../../http/problem';
import { CARD_NAMES, type CardName } from '../acting/action';
import type { Offer } from '../acting/actions';
import { link, ORDERS } from '../paths';
import { badges, capitalized } from '../words';
import { cardsOf } from './cards';
import { changeWords } from './change-words';
import { history, noHistory, stamp } from './history';
import { anchored, isAltered, type Pair } from './marks';
import type { FormResult, OrderQuery } from './order-query';

export interface OrderCase {
  readonly order: Order;
  /** Or why there is none. */
  readonly story: Story<Html> | Problem;
  /** Set if a version was asked for that cannot be shown. */
  readonly missingVersion: number | undefined;
  readonly query: OrderQuery;
  /** What became of the form that led here. */
  readonly result: FormResult | undefined;
  readonly offer: Offer;
}

const RESULT_WORDS: Record<FormResult, string> = {
  saved: 'Your change is saved.',
  repeated: 'Your change is saved. The form was sent more than once, and counts once.',
  unchanged: 'Nothing was changed: the order had all of that already.',
};

export function orderPage(orderCase: OrderCase, times: Times): Page {
  const { order, story, missingVersion, query, result } = orderCase;
  const { trackingNumber, isDeleted, erasedAt } = order.state;
  const path = `${ORDERS}/${order.id}`;
  const hasStory = !(story instanceof Problem);
  const revision = hasStory ? story.chosen : undefined;
  const pair = revision ? compared(revision) : { now: order.state, was: order.state };
  // The past cannot be acted on.
  const offer = revision ? undefined : orderCase.offer;
  const cards = cardsOf(pair, order.state, times, hasStory ? story.items : undefined, offer);

  return {
    title: `Order ${trackingNumber}${revision ? `, version ${revision.event.version}` : ''}`,
    content: html`<div class="heading">
        <h1>Order <span class="number">${trackingNumber}</span></h1>
        <p class="standing">
          ${revision && html`<span class="soft small">Now</span>`} ${badges(order.state)}
        </p>
        <p class="links">
          <a href="#history">History</a>
          ${!isDeleted && html`<a href="/tracking/${trackingNumber}">The customer's page</a>`}
        </p>
      </div>
      ${
        result &&
        html`<p class="notice ${result === 'unchanged' ? 'warn' : 'good'}" role="status">
          ${RESULT_WORDS[result]}
          ${hasStory && result === 'saved' && query.saved !== undefined && html`<a href="${link(path, { version: query.saved })}">See what it altered</a>`}
        </p>`
      }
      <div class="whole">${offer?.(['confirm', 'deliver', 'cancel', 'erase'])}</div>
      ${isDeleted && html`<p class="notice bad">This order has been deleted. The API and the customer no longer find it.</p>`}
      ${erasedAt && html`<p class="notice warn">The personal data of this order has been erased, from its history too.</p>`}
      ${missingVersion !== undefined && missing(missingVersion, order, hasStory)}
      <div class="beside">
        <div>
          ${revision ? asItWas(revision, cards, path, times) : CARD_NAMES.map((name) => cards[name])}
        </div>
        ${hasStory ? history(story, path) : noHistory(story)}
      </div>`,
  };
}

/** An import that begins a history has nothing to be compared with. */
function compared({ event, before, after }: Revision): Pair<OrderState> {
  return {
    now: after.state,
    was: (before ?? (event.type === 'OrderImported' ? after : null))?.state,
  };
}

/** The change, then the cards that it altered, then the rest. */
function asItWas(
  revision: ChosenRevision,
  cards: Record<CardName, Html>,
  path: string,
  times: Times,
): Html {
  const altered = CARD_NAMES.filter((name) => isAltered(cards[name]));
  const rest = CARD_NAMES.filter((name) => !altered.includes(name));
  return html`${changeCard(revision, altered, path, times)}
  ${altered.map((name) => anchored(cards[name], `altered-${name}`))}
  ${altered[0] && rest[0] && html`<p class="notice soft small">This change altered nothing below.</p>`}
  ${rest.map((name) => cards[name])}`;
}

function changeCard(
  revision: ChosenRevision,
  altered: readonly CardName[],
  path: string,
  times: Times,
): Html {
  const { version } = revision.event;
  const { earlier, later } = revision;
  return html`<section class="card past">
    <h2>
      <span class="soft small"
        >The order as it was after this change, at version ${String(version)}</span
      >
      ${changeWords(revision, times)}
    </h2>
    <p class="soft small">${stamp(revision, times)}</p>
    <nav class="links" aria-label="Changes">
      ${earlier !== undefined && html`<a rel="prev" href="${link(path, { version: earlier })}">Previous change</a>`}
      ${later !== undefined && html`<a rel="next" href="${link(path, { version: later })}">Next change</a>`}
      <a href="${path}">The order as it is now</a>
    </nav>
    ${
      altered[0] &&
      html`<nav class="links" aria-label="What it altered">
        <strong>It altered</strong>
        ${altered.map((name) => html`<a href="#altered-${name}">${capitalized(name)}</a> `)}
        <span class="legend small"
          ><span class="was">Taken away</span> <span class="now">Put in</span></span
        >
      </nav>`
    }
  </section>`;
}

function missing(version: number, order: Order, hasStory: boolean): Html {
  const why =
    version > order.version
      ? `the order is at version ${order.version}`
      : hasStory
        ? 'it was made while no history was kept'
        : 'that needs the history';
  return html`<p class="notice warn">
    Version ${String(version)} cannot be shown: ${why}. This is the order as it is now.
  </p>`;
}
