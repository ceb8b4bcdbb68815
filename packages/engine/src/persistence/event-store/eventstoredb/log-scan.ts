import type { AllStreamRecordedEvent, Position } from '@eventstore/db-client';
import { convertToCommandError } from '@eventstore/db-client/dist/utils';
import { ReadReq } from '@eventstore/db-client/generated/streams_pb';
import type { CallBounds } from './connection';
import { compare } from './log-position';
import type { NodeClient } from './node-client';
import { logFrom, withIdsAsText } from './read-requests';
import type { ReadResponse } from './read-responses';

/** How many events the server looks through in one step. It sends a checkpoint every other step. */
const SEARCH_WINDOW = 256;

export interface ScanRequest {
  readonly streamPrefix: string;
  readonly after: Position | undefined;
  readonly limit: number;
  /**
   * A filtered read says nothing while it passes other events, so over a long way it could run out
   * of time again and again. A subscription sends checkpoints, but costs more to start.
   */
  readonly isFar: boolean;
}

export interface Scan<T> {
  readonly items: T[];
  readonly reachedEnd: boolean;
  /** No matching event before it was left out. */
  readonly checkpoint: Position | undefined;
}

/**
 * The events of `$all` that the server finds in streams with a prefix; the client cannot ask for
 * that in a read. It stops after half of its time, and keeps only what `keep` makes of each event.
 */
export function scanLog<T>(
  client: NodeClient,
  bounds: CallBounds,
  request: ScanRequest,
  keep: (event: AllStreamRecordedEvent) => T,
): Promise<Scan<T>> {
  const cutAt = performance.now() + bounds.deadline / 2;
  const call = client.read(toMessage(request), bounds);
  const items: T[] = [];
  let checkpoint: Position | undefined;

  return new Promise((resolve, reject) => {
    const finish = (reachedEnd: boolean): void => {
      resolve({ items, reachedEnd, checkpoint });
      call.off('data', receive).cancel();
    };
    const receive = ({ event, checkpoint: mark, isCaughtUp }: ReadResponse): void => {
      if (isCaughtUp) return finish(true);
      if (mark) checkpoint = mark;
      else if (!event || (request.after && compare(event.position, request.after) <= 0)) return;
      else items.push(keep(event));
      if (items.length >= request.limit || performance.now() >= cutAt) finish(false);
    };
    call.on('data', receive);
    call.on('error', (error) => reject(convertToCommandError(error)));
    call.on('end', () => resolve({ items, reachedEnd: !request.isFar, checkpoint }));
  });
}

function toMessage({ streamPrefix, after, limit, isFar }: ScanRequest): ReadReq {
  const { FilterOptions, SubscriptionOptions } = ReadReq.Options;
  const filter = new FilterOptions()
    .setStreamIdentifier(new FilterOptions.Expression().setPrefixList([streamPrefix]))
    .setMax(SEARCH_WINDOW)
    .setCheckpointintervalmultiplier(2);
  const options = withIdsAsText()
    .setAll(logFrom(after ?? 'start'))
    .setFilter(filter);
  // A read, unlike a subscription, begins with the event at its position.
  if (isFar) options.setSubscription(new SubscriptionOptions());
  else options.setCount(`${limit + 1}`);
  return new ReadReq().setOptions(options);
}
