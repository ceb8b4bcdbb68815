import { Html, html } from '../../http/pages/html';
import { text } from '../words';

/** Something after a change and before it. Where nothing is compared, the two are the same. */
export interface Pair<Value> {
  readonly now: Value | null | undefined;
  readonly was: Value | null | undefined;
}

export type Reader<Value> = (value: Value) => Html | string | false | null | undefined;

/** One value, with what the change took away and what it put there marked. */
export function shown<Value>(pair: Pair<Value>, read: Reader<Value>): Html | undefined {
  const markupOf = (value: Pair<Value>['now']): Html | undefined => {
    const content = value && read(value);
    return content ? (typeof content === 'string' ? text(content) : content) : undefined;
  };
  if (pair.now === pair.was) return markupOf(pair.now);
  const [now, was] = [markupOf(pair.now), markupOf(pair.was)];
  if (now?.markup === was?.markup) return now;
  return html`${was && html`<del><span class="spoken">was </span>${was}</del> `}${now && html`<ins><span class="spoken">now </span>${now}</ins>`}`;
}

/** Anyone's text is escaped, so only `shown` can have put this into a page. */
const MARK = /<(ins|del)>/;

export function isAltered({ markup }: Html): boolean {
  return MARK.test(markup);
}

export function alteredFirst(parts: readonly Html[]): Html[] {
  return parts.toSorted((a, b) => Number(isAltered(b)) - Number(isAltered(a)));
}

/** Makes the first mark the target of a link. */
export function anchored({ markup }: Html, id: string): Html {
  return new Html(markup.replace(MARK, `<$1 id="${id}">`));
}

export function part<Whole, Part>(
  { now, was }: Pair<Whole>,
  read: (whole: Whole) => Part | null,
): Pair<Part> {
  const ofNow = now && read(now);
  return { now: ofNow, was: was === now ? ofNow : was && read(was) };
}

/** Matches the entries of two lists by key. One that is gone stays where it was. */
export function entries<Entry>(
  lists: Pair<readonly Entry[]>,
  keyOf: (entry: Entry) => string,
): Pair<Entry>[] {
  const [now, was] = [keyed(lists.now, keyOf), keyed(lists.was, keyOf)];
  const pairs = Array.from(now, ([key, entry]): Pair<Entry> => ({ now: entry, was: was.get(key) }));
  [...was].forEach(([key, entry], index) => {
    if (!now.has(key)) pairs.splice(index, 0, { now: undefined, was: entry });
  });
  return pairs;
}

/** A term and its value, or nothing if there is no value. */
export function fact(term: Html | string, value: Html | undefined): Html {
  return html`${
    value &&
    html`<div>
      <dt>${term}</dt>
      <dd>${value}</dd>
    </div>`
  }`;
}

function keyed<Entry>(
  list: readonly Entry[] | null | undefined,
  keyOf: (entry: Entry) => string,
): Map<string, Entry> {
  const byKey = new Map<string, Entry>();
  const counts = new Map<string, number>();
  for (const entry of list ?? []) {
    const key = keyOf(entry);
    const earlier = counts.get(key) ?? 0;
    counts.set(key, earlier + 1);
    byKey.set(`${earlier} ${key}`, entry);
  }
  return byKey;
}
