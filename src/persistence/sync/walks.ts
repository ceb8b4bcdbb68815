import { validate as isUuid } from 'uuid';
import type { FeedEntry } from '../event-store/event-store';
import type { Progress } from '../../infrastructure/logging/progress';
import type { AggregateRows } from '../mapping/aggregate-rows';
import type { AggregateStreams } from '../mapping/aggregate-streams';
import type { Aggregate, MementoOf } from '../mapping/aggregate-type';
import { inParts } from './in-parts';

const PAGE = 1000;

/** A walk that starts at a page's position goes on after that page. */
export interface IdPage {
  readonly ids: readonly string[];
  readonly position: string | undefined;
}

export async function* rowPages<A extends Aggregate>(
  rows: AggregateRows<MementoOf<A>>,
  position?: string,
): AsyncGenerator<IdPage> {
  for (;;) {
    const ids = await rows.idsAfter(position, PAGE);
    if (ids.length === 0) return;
    position = ids.at(-1);
    yield { ids, position };
  }
}

/**
 * Each page names an aggregate once, with its latest entry. Any event counts, as a stream's first
 * may have been truncated and scavenged; so an aggregate can come again on a later page.
 */
export async function* feedPages<A extends Aggregate>(
  streams: AggregateStreams<A>,
  position?: string,
): AsyncGenerator<IdPage & { readonly latest: ReadonlyMap<string, FeedEntry> }> {
  for (let atEnd = false; !atEnd;) {
    const page = await streams.store.feed(streams.type.category, position);
    ({ atEnd, position } = page);
    const entries = page.entries.map((entry) => [streams.idOf(entry.stream), entry] as const);
    // Other applications' streams can be named like ours.
    const latest = new Map(entries.filter(([id, entry]) => isUuid(id) && !isForeign(entry)));
    yield { ids: [...latest.keys()], latest, position };
  }
}

function isForeign({ version, revision }: FeedEntry): boolean {
  return version === undefined && revision < Number.MAX_SAFE_INTEGER;
}

/** Visits once each aggregate that has rows or a stream. */
export async function everyAggregate<A extends Aggregate>(
  { rows, streams }: { rows: AggregateRows<MementoOf<A>>; streams: AggregateStreams<A> },
  progress: Progress,
  label: string,
  visit: (id: string) => Promise<void>,
): Promise<void> {
  const { concurrency } = streams.store;
  const withRows = progress(label, await rows.count());
  for await (const { ids } of rowPages(rows)) {
    await inParts(ids, concurrency, visit);
    withRows.advance(ids.length);
  }
  withRows.finish();

  const stillWithout = new Set<string>();
  const isWithout = async (id: string): Promise<boolean> =>
    (await rows.versionOf(id)) === undefined;
  const withoutRows = progress('Checking streams');
  for await (const { ids } of feedPages(streams)) {
    await inParts(ids, concurrency, async (id) => {
      if (stillWithout.has(id) || !(await isWithout(id))) return;
      await visit(id);
      if (await isWithout(id)) stillWithout.add(id);
    });
    withoutRows.advance(ids.length);
  }
  withoutRows.finish();
}
