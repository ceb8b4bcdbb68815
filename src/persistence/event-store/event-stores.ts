import { waitFor, type Waiting } from '../database/timing';
import type { EventStore } from './event-store';
import type { SqlEventStore } from './sql/sql-event-store';

export interface PlacedStore {
  readonly kind: string;
  readonly location: string;
  readonly store: EventStore;
}

export interface KnownStore extends PlacedStore {
  /** The identity that the database records for it. */
  readonly id: string;
}

/** The event stores that the settings name. None is contacted before it is needed. */
export class EventStores {
  constructor(
    readonly embedded: PlacedStore & { readonly store: SqlEventStore },
    readonly configured: PlacedStore,
    readonly previous: PlacedStore | undefined,
    /** The operator has said that the store last used is gone. */
    readonly acceptsLoss: boolean,
    private readonly waiting: Waiting,
  ) {}

  /** The configured store, if it is the embedded one. */
  get sameDatabase(): SqlEventStore | undefined {
    return this.configured === this.embedded ? this.embedded.store : undefined;
  }

  /** Waits for a store that is still starting. */
  identityOf({ location, store }: PlacedStore): Promise<string | undefined> {
    return waitFor(location, () => store.identity(), this.waiting);
  }

  async close(): Promise<void> {
    const outside = [this.configured, this.previous].filter((placed) => placed !== this.embedded);
    await Promise.allSettled(outside.flatMap((placed) => placed?.store.close() ?? []));
  }
}
