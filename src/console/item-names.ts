import { unshipped } from '../domain/order/fulfilment/packing';
import type { Line } from '../domain/order/fulfilment/shipment';
import type { Item } from '../domain/order/items/item';
import type { OrderState } from '../domain/order/order-state';

/** An item's name: the product's, and what follows it to tell the item from the others. */
export interface ItemName {
  readonly product: string;
  readonly suffix: string;
  /** Set if another item has the same product name and SKU. */
  readonly line?: string;
}

export type ItemNames = (itemId: string) => ItemName;

/** The history shortens a text to this many characters. */
export const MAX_EXCERPT_LENGTH = 80;

/** Only the history has the name of an item that release 0.3 cancelled in full. */
const UNKNOWN: ItemName = { product: 'a cancelled item', suffix: '' };

const cache = new WeakMap<readonly Item[], ItemNames>();

/**
 * Names items so that no two read alike: "T-shirt (TS-M)", or "T-shirt (line 2)" where no SKU helps.
 * The line is the item's `position`, so it stays the same when another item is cancelled.
 */
export function namesOf(items: readonly Item[]): ItemNames {
  if (!cache.has(items)) {
    const looks = items.map(looksOf);
    const counts = new Map<string, number>();
    for (const look of looks) counts.set(look, (counts.get(look) ?? 0) + 1);
    const names = new Map(
      items.map(({ id, productName, sku, position }, index): [string, ItemName] => {
        const line = counts.get(looks[index]!)! > 1 ? `line ${position}` : undefined;
        const marks = [sku, line].filter(Boolean).join(', ');
        return [id, { product: productName, suffix: marks && ` (${marks})`, line }];
      }),
    );
    cache.set(items, (itemId) => names.get(itemId) ?? UNKNOWN);
  }
  return cache.get(items)!;
}

export function inFull({ product, suffix }: ItemName): string {
  return product + suffix;
}

export function unshippedWords(order: OrderState, names = namesOf(order.items)): string {
  return listed(
    Array.from(unshipped(order), ([itemId, quantity]) => ({ itemId, quantity })),
    names,
  );
}

/** Each of a hundred parcels can name two thousand items. */
const MAX_LIST_LENGTH = 10_000;

export function listed(lines: readonly Line[], names: ItemNames): string {
  let text = '';
  for (const [index, { itemId, quantity }] of lines.entries()) {
    if (text.length > MAX_LIST_LENGTH) return `${text}, and ${lines.length - index} more`;
    text += `${text && ', '}${quantity}\u00a0×\u00a0${inFull(names(itemId))}`;
  }
  return text;
}

/** What a reader can make out of an item's name: neither its spacing nor what an excerpt leaves off. */
function looksOf({ productName, sku }: Item): string {
  const shown = Array.from(productName).slice(0, MAX_EXCERPT_LENGTH).join('');
  const name = sku ? `${shown}(${sku})` : shown;
  return name
    .normalize('NFKC')
    .replace(/[\s\p{Cf}]/gu, '')
    .toLowerCase();
}
