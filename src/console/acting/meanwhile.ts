import { hash } from 'node:crypto';
import type { OrderStories } from '../../application/order-stories';
import type { Item } from '../../domain/order/items/item';
import type { Order } from '../../domain/order/order';
import { listedItems, type OrderState } from '../../domain/order/order-state';
import { type Html, html } from '../../http/pages/html';
import type { Times } from '../../http/pages/times';
import { cardsOf } from '../order/cards';
import { changeWords } from '../order/change-words';
import { stamp } from '../order/history';
import { CARD_NAMES, type CardName } from './action';

/** What has happened to an order since a form was opened. */
export interface Meanwhile {
  /** Both are absent where there is no history. The changes are the latest few, earliest first. */
  readonly was: OrderState | undefined;
  readonly changes: readonly Html[];
  readonly isCutShort: boolean;
}

const MAX_CHANGES = 10;

export async function since(
  version: number,
  orderId: string,
  stories: OrderStories,
  times: Times,
): Promise<Meanwhile & { order: Order; items: readonly Item[] }> {
  const { order, story } = await stories.read(
    orderId,
    { version, page: 1 },
    (revision) =>
      revision.event.version > version &&
      html`<li>
        ${changeWords(revision, times)}
        <p class="small">${stamp(revision, times)}</p>
      </li>`,
  );
  const changes = story?.entries.filter((entry) => entry !== false) ?? [];
  return {
    order,
    items: story?.items ?? listedItems(order.state),
    was: story?.chosen?.after.state,
    changes: changes.slice(0, MAX_CHANGES).reverse(),
    isCutShort: changes.length > MAX_CHANGES,
  };
}

/** A form carries a digest of each card, so what has changed can be told even without a history. */
export function digestsOf({ state }: Order, times: Times): string {
  const cards = cardsOf({ now: state, was: state }, state, times);
  return CARD_NAMES.map((name) => hash('sha256', cards[name].markup).slice(0, 8)).join();
}

export function changedCards(seen: string, now: string): CardName[] {
  const [before, after] = [seen.split(','), now.split(',')];
  return CARD_NAMES.filter((_name, index) => before[index] && before[index] !== after[index]);
}
