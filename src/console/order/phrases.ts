import type { Line } from '../../domain/order/fulfilment/shipment';
import { Html, html } from '../../http/pages/html';
import { type ItemName, type ItemNames, MAX_EXCERPT_LENGTH } from '../item-names';
import { capitalized, counted, text } from '../words';

// The parts of a line in the history, which stays short however much its change holds.

export const MAX_NAMED = 3;
const AND = new Intl.ListFormat('en-GB');

export function excerpt(value: string): Html {
  const characters = Array.from(value);
  const isLong = characters.length > MAX_EXCERPT_LENGTH;
  return text(isLong ? `${characters.slice(0, MAX_EXCERPT_LENGTH).join('')}…` : value);
}

export function saying(words: string | null | undefined): Html {
  return html`${words && html`: ${excerpt(words)}`}`;
}

export function joined(parts: readonly Html[]): Html {
  return new Html(AND.format(parts.map(({ markup }) => markup)));
}

/** The first few, and how many more of `noun` there are. */
export function someOf(parts: readonly Html[], noun: string, count = parts.length): Html {
  const named = parts.slice(0, MAX_NAMED);
  const more = count - named.length;
  return joined(more > 0 ? [...named, html`${counted(more, `more ${noun}`)}`] : named);
}

/** Each clause begins with a verb of ours. */
export function sentence(clauses: Html): Html {
  return new Html(capitalized(clauses.markup));
}

export function itemWords({ product, suffix }: ItemName): Html {
  return html`${excerpt(product)}${suffix && text(suffix)}`;
}

export function goods(lines: readonly Line[], names: ItemNames): Html {
  const named = lines
    .slice(0, MAX_NAMED)
    .map(({ itemId, quantity }) => html`${String(quantity)} × ${itemWords(names(itemId))}`);
  return someOf(named, 'item', lines.length);
}

/** An event has only what changed, so a field that is blank on both sides has been erased since. */
export function fieldChange(
  name: Html | string,
  was: string | null | undefined,
  now: string | null | undefined,
): Html {
  if (!now) return html`${was ? 'cleared' : 'changed'} the ${name}`;
  return html`${was ? 'changed' : 'set'} the ${name} to ${excerpt(now)}`;
}
