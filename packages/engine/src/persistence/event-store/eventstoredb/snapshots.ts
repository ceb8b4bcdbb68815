import { StoreUnavailable, UnreadableStream } from '../../../kernel/errors';
import { Tombstoned, UnexplainedFailure } from './errors';
import { isObject, newEvent } from './event-encoding';
import type { Retention } from './retention';
import type { Streams } from './streams';

export interface Snapshot {
  readonly revision: number;
  readonly snapshot: string;
}

const SNAPSHOT_TYPE = 'Snapshot';

/**
 * The latest snapshot of each stream. They are a cache, so only an outage fails a read. A scrub
 * tombstones their stream, and those of the erased aggregate then have a stream of their own.
 */
export class Snapshots {
  constructor(
    private readonly streams: Streams,
    private readonly retention: Retention,
    private readonly prefix: string,
  ) {}

  async latest(stream: string, isScrubbed = false): Promise<Snapshot | undefined> {
    const page = await this.streams
      .readLast(this.nameFor(stream, isScrubbed))
      .catch((error: unknown) => {
        if (!(error instanceof Tombstoned)) throw error;
        return this.streams.readLast(this.nameFor(stream, true));
      })
      .catch(ignoreUnlessOutage);
    const event = page?.items[0];
    if (event?.type !== SNAPSHOT_TYPE || !isObject(event.data)) return undefined;
    const { revision, snapshot } = event.data;
    if (typeof snapshot !== 'string' || typeof revision !== 'number') return undefined;
    return Number.isSafeInteger(revision) && revision >= 0 ? { revision, snapshot } : undefined;
  }

  async save(stream: string, snapshot: Snapshot, isErased: boolean): Promise<void> {
    for (const isScrubbed of isErased ? [false, true] : [false]) {
      const name = this.nameFor(stream, isScrubbed);
      try {
        const revision = await this.streams.append(name, 'any', [
          newEvent(SNAPSHOT_TYPE, snapshot),
        ]);
        return await this.retention.keepShort(name, revision);
      } catch (error) {
        if (!(error instanceof UnreadableStream)) throw error;
        if (!(error instanceof Tombstoned)) return;
      }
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

  /** `card-1` has `card_snapshot-1`, which a filter on the prefix `card-` does not match. */
  private nameFor(stream: string, isScrubbed = false): string {
    return this.prefix + stream.replace(/-|$/, isScrubbed ? '_snapshot_erased$&' : '_snapshot$&');
  }
}

function ignoreUnlessOutage(error: unknown): undefined {
  if (error instanceof StoreUnavailable && !(error instanceof UnexplainedFailure)) throw error;
  return undefined;
}
