import { waitFor, type Waiting } from '../database/timing';
import type { EventStore } from './event-store';
import type { SqlEventStore } from './sql/sql-event-store';

export interface LocatedStore {
  readonly kind: string;
  readonly location: string;
  readonly store: EventStore;
}

export interface KnownStore extends LocatedStore {
  /** The identity that the database records for it. */
  readonly id: string;
}

/** The event stores that the settings name. None is contacted before it is needed. */
export class EventStores {
  constructor(
    readonly embedded: LocatedStore & { readonly store: SqlEventStore },
    readonly configured: LocatedStore,
    readonly previous: LocatedStore | undefined,
    /** The operator has said that the store last used is gone. */
    readonly acceptsLoss: boolean,
    private readonly waiting: Waiting,
  ) {}

  /** The configured store, if it is the embedded one. */
  get sameDatabase(): SqlEventStore | undefined {
    return this.configured === this.embedded ? this.embedded.store : undefined;
  }

  /** Waits for a store that is still starting. */
  identityOf({ location, store }: LocatedStore): Promise<string | undefined> {
    return waitFor(location, () => store.identity(), this.waiting);
  }

  async close(): Promise<void> {
    const outside = [this.configured, this.previous].filter((located) => located !== this.embedded);
    await Promise.allSettled(outside.flatMap((located) => located?.store.close() ?? []));
  }
}
