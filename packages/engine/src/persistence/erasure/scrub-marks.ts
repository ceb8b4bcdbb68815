import { randomUUID } from 'node:crypto';
import { untilNoConflict } from '../database/conflicts';
import type { Database } from '../database/database';
import { NO_STREAM } from '../event-store/event-store';
import type { KnownStore } from '../event-store/event-stores';
import { FeedPositions } from '../sync/feed-positions';

const STREAM = 'ordertrail_erasures';

/**
 * After scrubbing an outside store, the service appends an empty event to it, and notes that event in
 * the database. A store that lacks the event has been restored from before some erasure.
 */
export class ScrubMarks {
  readonly #positions: FeedPositions;

  constructor(database: Database) {
    this.#positions = new FeedPositions(database);
  }

  async has(storeId: string): Promise<boolean> {
    return (await this.#positions.get(keyOf(storeId))) !== undefined;
  }

  async leave({ id: storeId, store }: KnownStore): Promise<void> {
    const event = {
      ...{ id: randomUUID(), type: 'StreamsScrubbed', schemaVersion: 1, version: 0 },
      occurredAt: new Date().toISOString(),
      data: {},
      metadata: { caller: null, requestId: null },
    };
    const revision = await untilNoConflict(async () =>
      store.append(STREAM, (await store.last(STREAM))?.revision ?? NO_STREAM, [event]),
    );
    await this.#positions.set(keyOf(storeId), `${revision}/${event.id}`);
  }

  async isLost({ id: storeId, store }: KnownStore): Promise<boolean> {
    const [revision, eventId] = (await this.#positions.get(keyOf(storeId)))?.split('/') ?? [];
    if (eventId === undefined) return false;
    for await (const [mark] of store.read(STREAM, Number(revision), 1)) return mark!.id !== eventId;
    return true;
  }
}

function keyOf(storeId: string): string {
  return `${storeId}/${STREAM}`;
}
