import { jsonEvent } from '@eventstore/db-client';
import { StoreUnavailable, UnreadableStream } from '../../../application/store-errors';
import { UnexplainedFailure } from './errors';
import { isObject } from './event-encoding';
import type { Streams } from './streams';

export interface Snapshot {
  readonly revision: number;
  readonly snapshot: string;
}

const SNAPSHOT_TYPE = 'Snapshot';
const SAVES_BETWEEN_LIMITS = 16;

/** The latest snapshot of each stream. They are a cache, so only an outage fails a read. */
export class Snapshots {
  constructor(
    private readonly streams: Streams,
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
    const event = jsonEvent({ type: SNAPSHOT_TYPE, data: { revision, snapshot } });
    try {
      const earlierSaves = await this.streams.append(name, 'any', [event]);
      // Needed from the second snapshot on, and repeated now and then in case it was lost.
      if (earlierSaves % SAVES_BETWEEN_LIMITS === 1) {
        await this.streams.setMaxCount(name, 1).catch(ignoreUnlessOutage);
      }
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
