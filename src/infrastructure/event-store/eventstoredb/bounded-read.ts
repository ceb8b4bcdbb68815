import {
  type AllStreamResolvedEvent,
  type ResolvedEvent,
  StreamNotFoundError,
  type StreamingRead,
} from '@eventstore/db-client';

export interface Page<T> {
  readonly items: T[];
  /** False if the stream does not exist. */
  readonly found: boolean;
  /** The read was stopped to stay within its deadline, so a short page is not the end. */
  readonly cutShort: boolean;
}

/**
 * Drains a read, keeping only what `keep` makes of each event. A page that is still arriving after
 * half of its time is cut short, as a page of large events on a slow link would else never finish.
 */
export function collectPage<E extends ResolvedEvent | AllStreamResolvedEvent, T>(
  read: StreamingRead<E>,
  deadlineMs: number,
  keep: (event: NonNullable<E['event']>) => T,
): Promise<Page<T>> {
  const cutAt = performance.now() + deadlineMs / 2;
  const items: T[] = [];
  let cutShort = false;

  // Listeners, not a loop: the client emits errors before a loop starts and after it is left.
  return new Promise((resolve, reject) => {
    read.on('error', (error: Error) => {
      if (error instanceof StreamNotFoundError) resolve({ items, found: false, cutShort });
      else reject(error);
    });
    read.on('end', () => resolve({ items, found: true, cutShort }));
    read.on('data', ({ event }: E) => {
      if (cutShort || !event) return;
      items.push(keep(event));
      // Two at least, as the first event of a page of `$all` is the last one of the page before.
      if (items.length < 2 || performance.now() < cutAt) return;
      cutShort = true;
      resolve({ items, found: true, cutShort });
      read.cancel().catch(reject);
    });
  });
}
