import type { Aggregate } from '../../kernel/aggregate-store';
import { WriteConflict } from '../../kernel/errors';
import { untilNoConflict } from '../database/conflicts';
import { KeyedMutex } from '../database/keyed-mutex';
import { headerOf, NO_STREAM, type Pieces, type StoredEvent } from '../event-store/event-store';
import type { AggregateStreams } from '../mapping/aggregate-streams';
import { type Listed, mergeHistories } from './merge-histories';

export interface Copied {
  readonly events: number;
  /** Events that belong before the target's end, where that store cannot put them. */
  readonly leftBehind: readonly Listed[];
  /** The two stores tell different stories, so nothing was copied. */
  readonly isForked?: boolean;
}

/** One store's events of a stream: all of them listed, and a way to their data. */
interface Side {
  readonly listed: readonly Listed[];
  pieces(): Pieces<StoredEvent> | Iterable<readonly StoredEvent[]>;
}

/** Streams of this many events or more are copied one at a time, as each is listed whole. */
const LONG = 500;
const longStreams = new KeyedMutex();

/**
 * Brings the target what it lacks of one stream, as it is: the same ids, times and metadata. Of an
 * erased aggregate, it brings nothing personal.
 */
export function copyHistory<A extends Aggregate>(
  id: string,
  source: AggregateStreams<A>,
  target: AggregateStreams<A>,
  erasedAt: string | undefined,
): Promise<Copied> {
  const attempt = async (limit?: number): Promise<Copied> => {
    const [theirs, ours] = await Promise.all([list(source, id, limit), list(target, id, limit)]);
    if (theirs.listed.length === limit || ours.listed.length === limit)
      return longStreams.run('', () => attempt());
    const merged = mergeHistories(theirs.listed, ours.listed, target.codec);
    if (!merged) return { events: 0, leftBehind: [], isForked: true };

    erasedAt ??= merged.find((event) => event.erasedAt)?.erasedAt;
    const held = new Set(ours.listed.map((event) => event.id));
    const withData = async function* (wanted: readonly Listed[]): Pieces<StoredEvent> {
      for await (const events of gather(wanted, (id) => (held.has(id) ? ours : theirs)))
        yield target.blank(id, events, erasedAt);
    };
    const lacking = merged.filter((event) => !held.has(event.id));
    const head = ours.listed.at(-1);
    const belongsEarlier = (event: Listed): boolean =>
      head !== undefined &&
      event.version <= head.version &&
      !target.codec.follows(head.version, event);
    const leftBehind = lacking.filter(belongsEarlier);
    if (leftBehind.length > 0 && target.store.replace) {
      await target.store.replace(target.nameOf(id), withData(merged));
      return { events: lacking.length, leftBehind: [] };
    }
    const tail = lacking.filter((event) => !belongsEarlier(event));
    let { revision } = ours;
    for await (const events of withData(tail)) revision = await target.extend(id, revision, events);
    return { events: tail.length, leftBehind };
  };
  return untilNoConflict(() => attempt(LONG));
}

async function list<A extends Aggregate>(
  streams: AggregateStreams<A>,
  id: string,
  limit: number | undefined,
): Promise<Side & { readonly revision: number }> {
  const listed: Listed[] = [];
  let only: readonly StoredEvent[] | undefined;
  let revision = NO_STREAM;
  for await (const events of streams.pieces(id, 0, limit)) {
    only = listed.length === 0 ? events : undefined;
    revision = events.at(-1)!.revision;
    for (const event of events) {
      const { unrecordedAfter, receipt, receipts } = event.metadata;
      const keys = receipt ? [{ key: receipt.key, at: event.occurredAt }] : receipts;
      const erasedAt = streams.codec.erasedAt([event]);
      const isPlain = unrecordedAfter === undefined && !erasedAt && !keys;
      const header = headerOf(event);
      listed.push(isPlain ? header : { ...header, unrecordedAfter, erasedAt, keys });
    }
  }
  return { listed, revision, pieces: () => (only ? [only] : streams.pieces(id)) };
}

/** The wanted events in their order, each from its side. A side is read on only when it has to be. */
async function* gather(
  wanted: readonly Listed[],
  sideOf: (id: string) => Side,
): Pieces<StoredEvent> {
  const ids = new Set(wanted.map(({ id }) => id));
  const readers = new Map<Side, AsyncIterator<readonly StoredEvent[], void>>();
  const read = async function* (side: Side): AsyncGenerator<readonly StoredEvent[], void> {
    yield* side.pieces();
  };
  const atHand = new Map<string, StoredEvent>();
  const piece: StoredEvent[] = [];
  for (const { id } of wanted) {
    const side = sideOf(id);
    while (!atHand.has(id)) {
      if (piece.length > 0) yield piece.splice(0);
      if (!readers.has(side)) readers.set(side, read(side));
      const { value: events } = await readers.get(side)!.next();
      if (!events) throw new WriteConflict('A stream has changed while it was being copied.');
      for (const event of events)
        if (ids.has(event.id) && sideOf(event.id) === side) atHand.set(event.id, event);
    }
    piece.push(atHand.get(id)!);
    atHand.delete(id);
  }
  if (piece.length > 0) yield piece;
}
