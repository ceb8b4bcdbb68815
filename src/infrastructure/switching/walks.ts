import type { Aggregate } from '../mapping/aggregate-type';
import type { BothSides } from '../persistence/both-sides';

export interface IdPage {
  readonly ids: readonly string[];
  /** A walk that starts here goes on after this page. */
  readonly position: string | undefined;
}

const PAGE = 1000;

export async function* idsInRows<A extends Aggregate>(
  { rows }: BothSides<A>,
  position?: string,
): AsyncGenerator<IdPage> {
  for (;;) {
    const ids = await rows.idsAfter(position, PAGE);
    if (ids.length === 0) return;
    position = ids.at(-1);
    yield { ids, position };
  }
}

/** Each stream once, where its first event lies in the feed. */
export async function* idsInStreams<A extends Aggregate>(
  { streams }: BothSides<A>,
  position?: string,
): AsyncGenerator<IdPage> {
  for (let atEnd = false; !atEnd;) {
    const page = await streams.store.feed(streams.type.category, position);
    ({ atEnd, position } = page);
    const firsts = page.entries.filter(({ revision }) => revision === 0);
    yield { ids: firsts.map(({ stream }) => streams.idOf(stream)), position };
  }
}
