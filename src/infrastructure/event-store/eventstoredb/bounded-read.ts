import {
  type RecordedEvent as ServerEvent,
  type ResolvedEvent,
  StreamNotFoundError,
  type StreamingRead,
} from '@eventstore/db-client';

export interface Page {
  readonly items: ServerEvent[];
  /** False if the stream does not exist, or was deleted. */
  readonly found: boolean;
  /** The read was stopped to stay within its deadline, so a short page is not the end. */
  readonly cutShort: boolean;
}

/**
 * Drains a read. A page that is still arriving after half of its time is cut short, as a page of
 * large events on a slow link would else never finish.
 */
export function collectPage(read: StreamingRead<ResolvedEvent>, deadlineMs: number): Promise<Page> {
  const cutAt = performance.now() + deadlineMs / 2;
  const items: ServerEvent[] = [];
  let cutShort = false;

  // Listeners, not a loop: the client emits errors before a loop starts and after it is left.
  return new Promise((resolve, reject) => {
    read.on('error', (error: Error) => {
      if (error instanceof StreamNotFoundError) resolve({ items, found: false, cutShort });
      else reject(error);
    });
    read.on('end', () => resolve({ items, found: true, cutShort }));
    read.on('data', ({ event }: ResolvedEvent) => {
      if (cutShort || !event) return;
      items.push(event);
      if (performance.now() < cutAt) return;
      cutShort = true;
      resolve({ items, found: true, cutShort });
      read.cancel().catch(reject);
    });
  });
}
