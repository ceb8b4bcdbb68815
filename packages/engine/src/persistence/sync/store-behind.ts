import type { Aggregate } from '../../kernel/aggregate-store';
import { EventStoreBehind, UnreadableStream } from '../../kernel/errors';
import type { AggregateStreams } from '../mapping/aggregate-streams';

/** Whether a stream that seemed to end before `wanted` had only been read from a deposed leader. */
export async function wasReadStale<A extends Aggregate>(
  streams: AggregateStreams<A>,
  id: string,
  wanted: number,
): Promise<boolean> {
  const head = await streams.store.lastConfirmed?.(streams.nameOf(id));
  return head !== undefined && head.version >= wanted;
}

/** Why a stream knows less than its rows: someone has deleted it, or the store has lost events. */
export async function whyBehind<A extends Aggregate>(
  streams: AggregateStreams<A>,
  id: string,
  wanted: number,
  found: number | undefined,
): Promise<UnreadableStream | EventStoreBehind> {
  const stream = streams.nameOf(id);
  if (found === undefined && (await streams.store.wasCut(stream))) return streams.cut(id);
  const holds = found === undefined ? 'is missing' : `ends at version ${found}`;
  return new EventStoreBehind(
    `The event store is behind the rows: ${stream} ${holds}, but its rows are at version ${wanted}.`,
  );
}
