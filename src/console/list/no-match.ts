import { type Html, html } from '../../http/pages/html';
import { CONSOLE, link } from '../paths';
import { text } from '../words';
import { EXACT, filtersIn, filterWords, type Typed } from './filters';

/** Whether the list with these parameters has any order. */
export type HasOrders = (typed: Typed) => Promise<boolean>;

const CLEAR = html`<a href="${CONSOLE}">Clear the search</a>`;

/** Says why a list is empty. It learns that by trying the lists that are next to it. */
export async function noMatch({ cursor, ...typed }: Typed, hasOrders: HasOrders): Promise<Html> {
  if (cursor && (await hasOrders(typed))) {
    return card('There are no further orders', 'The list ends before this page.', [
      linkTo(typed, 'Go to the first page'),
    ]);
  }
  const filters = filtersIn(typed);
  if (!typed.q && filters.length === 0) return noOrders(hasOrders);
  return (
    (await deletedOrder(typed, hasOrders)) ??
    (await leftoverFilter(typed, filters, hasOrders)) ??
    (await otherSpelling(typed, hasOrders)) ??
    unknown(typed, filters)
  );
}

export function reversedDates(typed: Typed): Html {
  const swapped = { ...typed, createdFrom: typed.createdTo, createdTo: typed.createdFrom };
  return noOrderMatches('“Placed from” is later than “Placed until”.', [
    linkTo({ ...swapped, cursor: undefined }, 'Swap the dates'),
  ]);
}

async function noOrders(hasOrders: HasOrders): Promise<Html> {
  if (await hasOrders({ deleted: 'only' })) {
    return card('Every order has been deleted', 'This list leaves deleted orders out.', [
      linkTo({ deleted: 'only' }, 'Show deleted orders'),
    ]);
  }
  const soon = html`They appear here as soon as they are created through
    <a href="/docs">the API</a>.`;
  return card('There are no orders yet', soon, []);
}

async function deletedOrder(typed: Typed, hasOrders: HasOrders): Promise<Html | undefined> {
  const field = exactFieldIn(typed);
  if (!field || typed.q || typed.deleted) return undefined;
  // As a search too, it goes by the index.
  const among = { ...typed, q: typed[field], deleted: 'only' };
  if (!(await hasOrders(among))) return undefined;
  return noOrderMatches('A deleted order does, and filters leave those out.', [
    linkTo(among, 'Show deleted orders'),
  ]);
}

async function leftoverFilter(
  typed: Typed,
  filters: readonly string[],
  hasOrders: HasOrders,
): Promise<Html | undefined> {
  // What names an order is what is wanted. Anything beside it may be left from an earlier search.
  const wanted = typed.q ? 'q' : exactFieldIn(typed);
  const suspects = filters.filter((name) => name !== wanted);
  if (suspects.length < (wanted ? 1 : 2)) return undefined;
  const links: Html[] = [];
  for (const name of suspects) {
    const rest = without(typed, [name]);
    if (await hasOrders(rest)) links.push(linkTo(rest, html`Remove ${filterWords(typed, name)}`));
  }
  if (links.length > 0) {
    const which = links.length > 1 ? 'any one of these filters' : 'this filter';
    return noOrderMatches(`There are orders that would match without ${which}.`, links);
  }
  const alone = without(typed, suspects);
  if (!wanted || suspects.length < 2 || !(await hasOrders(alone))) return undefined;
  return noOrderMatches(html`There are orders that would match without ${all(typed, suspects)}.`, [
    linkTo(alone, 'Remove these filters'),
  ]);
}

async function otherSpelling(typed: Typed, hasOrders: HasOrders): Promise<Html | undefined> {
  const field = exactFieldIn(typed);
  if (!field || typed.q) return undefined;
  const search = { q: typed[field] };
  if (!(await hasOrders(search))) return undefined;
  return noOrderMatches(
    html`The filter ${filterWords(typed, field)} is exact, and leaves deleted orders out. The search
    finds something.`,
    [linkTo(search, html`Search for “${text(search.q ?? '')}”`)],
  );
}

function unknown(typed: Typed, filters: readonly string[]): Html {
  const cause = typed.q
    ? html`No order is known by “${text(typed.q)}”, and no deleted one either. A part of a number or
      of a word finds nothing, and an erased order has lost its names and contact details.`
    : html`No order fits ${all(typed, filters)}.`;
  return noOrderMatches(cause, []);
}

function exactFieldIn(typed: Typed): string | undefined {
  return Object.keys(EXACT).find((name) => typed[name]);
}

function without(typed: Typed, names: readonly string[]): Typed {
  return Object.fromEntries(Object.entries(typed).filter(([name]) => !names.includes(name)));
}

function all(typed: Typed, names: readonly string[]): Html[] {
  return names.map((name, n) => html`${n > 0 && ' and '}${filterWords(typed, name)}`);
}

function linkTo(typed: Typed, words: Html | string): Html {
  return html`<a href="${link(CONSOLE, typed)}">${words}</a>`;
}

function noOrderMatches(cause: Html | string, links: readonly Html[]): Html {
  return card('No order matches', cause, [...links, CLEAR]);
}

function card(title: string, cause: Html | string, links: readonly Html[]): Html {
  return html`<section class="card empty">
    <h2>${title}</h2>
    <p class="soft">${cause}</p>
    ${links.map((one) => html`<p>${one}</p>`)}
  </section>`;
}
