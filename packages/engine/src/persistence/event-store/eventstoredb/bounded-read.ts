import type { RecordedEvent as ServerEvent } from '@eventstore/db-client';
import { convertToCommandError } from '@eventstore/db-client/dist/utils';
import type { ReadReq } from '@eventstore/db-client/generated/streams_pb';
import type { CallBounds } from './connection';
import type { NodeClient } from './node-client';
import type { ReadResponse } from './read-responses';

export interface Page {
  readonly items: ServerEvent[];
  /** False if the stream does not exist, or was deleted. */
  readonly found: boolean;
  /** The read was stopped at its deadline or its size, so a short page is not the end. */
  readonly cutShort: boolean;
}

/**
 * Drains a read. A page that is still arriving after half of its time is cut short, as a page of
 * large events on a slow link would else never finish. So is one that has reached `maxBytes`.
 */
export function readPage(
  client: NodeClient,
  bounds: CallBounds,
  request: ReadReq,
  maxBytes = Infinity,
): Promise<Page> {
  const cutAt = performance.now() + bounds.deadline / 2;
  const call = client.read(request, bounds);
  const items: ServerEvent[] = [];
  let found = true;

  return new Promise((resolve, reject) => {
    const finish = (cutShort: boolean): void => {
      // Only a full collection frees an HTTP/2 stream, and with it whatever its listeners hold.
      call.removeAllListeners().on('error', ignore);
      resolve({ items, found, cutShort });
    };
    call.on('error', (error) => reject(convertToCommandError(error)));
    call.on('end', () => finish(false));
    call.on('data', ({ event, bytes = 0, isNotFound }: ReadResponse) => {
      if (isNotFound) found = false;
      if (!event) return;
      items.push(event);
      maxBytes -= bytes;
      if (maxBytes > 0 && performance.now() < cutAt) return;
      finish(true);
      call.cancel();
    });
  });
}

function ignore(): void {}
