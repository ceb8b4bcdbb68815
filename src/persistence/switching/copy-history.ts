import { untilNoConflict } from '../database/conflicts';
import { NO_STREAM, type StoredEvent } from '../event-store/event-store';
import type { AggregateStreams } from '../mapping/aggregate-streams';
import type { Aggregate } from '../mapping/aggregate-type';
import { mergeHistories } from './merge-histories';

export interface Copied {
  readonly events: number;
  /** Events that belong before the target's end, where that store cannot put them. */
  readonly leftBehind: readonly StoredEvent[];
  readonly forkedAfter?: number;
}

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
  return untilNoConflict(async () => {
    const [theirs, ours] = await Promise.all([source.read(id), target.read(id)]);
    const merged = mergeHistories(theirs, ours, target.codec);
    if ('forkedAfter' in merged) return { events: 0, leftBehind: [], ...merged };

    const held = new Set(ours.map((event) => event.id));
    const events = target.blank(id, merged.events, erasedAt);
    const lacking = events.filter((event) => !held.has(event.id));
    const head = ours.at(-1);
    const belongsEarlier = (event: StoredEvent): boolean =>
      head !== undefined &&
      event.version <= head.version &&
      !target.codec.follows(head.version, event);
    const leftBehind = lacking.filter(belongsEarlier);
    const tail = lacking.filter((event) => !leftBehind.includes(event));
    if (leftBehind.length > 0 && target.store.replace) {
      await target.store.replace(target.nameOf(id), events);
      return { events: lacking.length, leftBehind: [] };
    }
    await target.extend(id, head?.revision ?? NO_STREAM, tail);
    return { events: tail.length, leftBehind };
  });
}
