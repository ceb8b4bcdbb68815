import { setTimeout as sleep } from 'node:timers/promises';
import { validate as isUuid } from 'uuid';
import type { Aggregate, MementoOf } from '../../kernel/aggregate-store';
import type { Progress } from '../config/log';
import type { FeedEntry } from '../event-store/event-store';
import type { AggregateRows } from '../mapping/aggregate-rows';
import type { AggregateStreams } from '../mapping/aggregate-streams';
import { drain, batchesOf } from './batches';

const PAGE = 1000;
const LONGEST_REST_MS = 5000;

/** A walk that starts at a page's position goes on after that page. */
interface IdPage {
  readonly ids: readonly string[];
  readonly position: string | undefined;
  /** How many of them no earlier page had, if not all. */
  readonly newCount?: number;
}

async function* rowPages<A extends Aggregate>(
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
    const newCount = entries.filter(
      ([id, { revision }]) => revision === 0 && latest.has(id),
    ).length;
    yield { ids: [...latest.keys()], latest, position, newCount };
  }
}

function isForeign({ version, revision }: FeedEntry): boolean {
  return version === undefined && revision < Number.MAX_SAFE_INTEGER;
}

/** How far a walk has got. */
export interface WalkCursor {
  readonly position?: string;
  readonly done?: number;
  readonly total?: number;
}

export interface Walk<A extends Aggregate> {
  readonly progress: Progress;
  readonly label: string;
  /** Walks those of these streams that have no rows. Without it, the rows are walked. */
  readonly withoutRows?: AggregateStreams<A>;
  /** Lower than the store's, where the work uses another too. */
  readonly concurrency?: number;
  readonly resumed?: WalkCursor;
  onPage?(this: void, cursor: WalkCursor): Promise<void>;
}

interface Sides<A extends Aggregate> {
  readonly rows: AggregateRows<MementoOf<A>>;
  readonly streams: AggregateStreams<A>;
  isShared(this: void): Promise<boolean>;
}

/**
 * Visits aggregates once each, many at a time, and gives the results in their order. While the stores
 * are shared with a running instance, it rests after each page for as long as the page took.
 */
export async function* walk<A extends Aggregate, Result>(
  { rows, streams, isShared }: Sides<A>,
  {
    progress,
    label,
    withoutRows,
    concurrency = streams.store.concurrency,
    resumed,
    onPage,
  }: Walk<A>,
  visit: (id: string) => Promise<Result>,
): AsyncGenerator<(Result | undefined)[]> {
  const stillWithout = new Set<string>();
  const isWithout = async (id: string): Promise<boolean> =>
    (await rows.versionOf(id)) === undefined;
  const visitIfWithout = async (id: string): Promise<Result | undefined> => {
    if (stillWithout.has(id) || !(await isWithout(id))) return undefined;
    const result = await visit(id);
    if (await isWithout(id)) stillWithout.add(id);
    return result;
  };

  const total = withoutRows ? undefined : await rows.count();
  const task = progress(withoutRows ? 'Checking streams' : label, total);
  let done = resumed?.done ?? 0;
  task.advance(done);
  const pages = withoutRows
    ? feedPages(withoutRows, resumed?.position)
    : rowPages(rows, resumed?.position);
  for await (const { ids, position, newCount = ids.length } of pages) {
    const began = performance.now();
    yield* batchesOf(ids, concurrency, withoutRows ? visitIfWithout : visit, streams);
    done += newCount;
    await onPage?.({ position, total, done });
    task.advance(newCount);
    if (await isShared()) await sleep(Math.min(performance.now() - began, LONGEST_REST_MS));
  }
  task.finish();
}

/** Visits once each aggregate that has rows or a stream. */
export async function everyAggregate<A extends Aggregate>(
  sides: Sides<A>,
  progress: Progress,
  label: string,
  visit: (id: string) => Promise<void>,
): Promise<void> {
  for (const withoutRows of [undefined, sides.streams])
    await drain(walk(sides, { progress, label, withoutRows }, visit));
}
