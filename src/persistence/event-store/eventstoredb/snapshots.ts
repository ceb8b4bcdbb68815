import { StoreUnavailable, UnreadableStream } from '../../../kernel';
import { UnexplainedFailure } from './errors';
import { isObject, newEvent } from './event-encoding';
import type { Retention } from './retention';
import type { Streams } from './streams';

export interface Snapshot {
  readonly revision: number;
  readonly snapshot: string;
}

const SNAPSHOT_TYPE = 'Snapshot';

/** The latest snapshot of each stream. They are a cache, so only an outage fails a read. */
export class Snapshots {
  constructor(
    private readonly streams: Streams,
    private readonly retention: Retention,
    private readonly prefix: string,
  ) {}

  async latest(stream: string): Promise<Snapshot | undefined> {
    const page = await this.streams.readLast(this.nameFor(stream)).catch(ignoreUnlessOutage);
    const event = page?.items[0];
    if (event?.type !== SNAPSHOT_TYPE || !isObject(event.data)) return undefined;
    const { revision, snapshot } = event.data;
    if (typeof snapshot !== 'string' || typeof revision !== 'number') return undefined;
    return Number.isSafeInteger(revision) && revision >= 0 ? { revision, snapshot } : undefined;
  }

  async save(stream: string, { revision, snapshot }: Snapshot): Promise<void> {
    const name = this.nameFor(stream);
    const event = newEvent(SNAPSHOT_TYPE, { revision, snapshot });
    try {
      await this.retention.keepShort(name, await this.streams.append(name, 'any', [event]));
    } catch (error) {
      if (!(error instanceof UnreadableStream)) throw error;
    }
  }

  /** Only a tombstone lets a scavenge take a stream's last event, and keeps a late one out. */
  async dropForGood(stream: string): Promise<void> {
    try {
      await this.streams.tombstone(this.nameFor(stream));
    } catch (error) {
      if (!(error instanceof UnreadableStream)) throw error;
    }
  }

  /** `order-1` has `order_snapshot-1`, which a filter on the prefix `order-` does not match. */
  private nameFor(stream: string): string {
    return this.prefix + stream.replace(/-|$/, '_snapshot$&');
  }
}

function ignoreUnlessOutage(error: unknown): undefined {
  if (error instanceof StoreUnavailable && !(error instanceof UnexplainedFailure)) throw error;
  return undefined;
}
