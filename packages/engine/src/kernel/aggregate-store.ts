import type { Memento } from './aggregate-root';
import type { DomainEvent, Stamped } from './event';

/** What a store needs of an aggregate. Every `AggregateRoot` is one. */
export interface Aggregate {
  readonly id: string;
  readonly version: number;
  readonly isDeleted: boolean;
  readonly memento: Memento<object>;
  readonly uncommittedEvents: readonly Stamped<DomainEvent>[];
  markCommitted(): void;
}

export type MementoOf<A extends Aggregate> = A['memento'];
export type EventOf<A extends Aggregate> = A['uncommittedEvents'][number];

export interface CreateOptions {
  /** A repeat with the same key, from the same caller, has no second effect. */
  readonly idempotencyKey?: string;
  /** What was asked for, as JSON. With it, a key that comes again for anything else is refused. */
  readonly request?: unknown;
  /** Both go into the history. */
  readonly caller?: string | null;
  readonly requestId?: string | null;
}

export interface ChangeOptions extends CreateOptions {
  /** The version that the aggregate must be at, or a test of it. */
  readonly expectedVersion?: number | ((version: number) => boolean);
  /** Lets the change reach a deleted aggregate, which is otherwise not found. */
  readonly includeDeleted?: boolean;
  /** Set it for an erasure, which a deleted aggregate takes too, and one whose stream is unreadable. */
  readonly toErase?: boolean;
}

export interface Outcome<A> {
  readonly aggregate: A;
  /** The request had taken effect before, and had none now. */
  readonly replayed: boolean;
}

export type PastEvent<Event extends DomainEvent> = Stamped<Event> & {
  readonly caller: string | null;
  readonly requestId: string | null;
};

/** One save, as a subscriber gets it. */
export interface Change<A extends Aggregate> {
  /** The same each time that this change is delivered. */
  readonly id: string;
  readonly aggregateId: string;
  /** The aggregate's, after the save. */
  readonly version: number;
  /** Those of the subscriber's `types`, oldest first. */
  readonly events: readonly PastEvent<EventOf<A>>[];
}

export interface HistoryPage<Event extends DomainEvent> {
  readonly events: readonly PastEvent<Event>[];
  /** Whether more follow. If so, `events` is not empty. */
  readonly hasMore: boolean;
}

export interface FindOptions {
  /** 100 by default, and at most 1,000. */
  readonly limit?: number;
  /** The `nextCursor` of the page before. */
  readonly cursor?: string | null;
}

export interface FindPage<A> {
  readonly aggregates: A[];
  /** Null on the last page. A page can be short without being the last. */
  readonly nextCursor: string | null;
}

/** One kind of aggregate, wherever and however it is stored. A class, so that it can be injected. */
export abstract class AggregateStore<A extends Aggregate> {
  /** How many saves have lost a race. */
  abstract readonly conflicts: number;

  /** Stores a new aggregate, whose id is a UUID. If that is taken, it is a `RuleViolation`. */
  abstract create(aggregate: A, options?: CreateOptions): Promise<Outcome<A>>;

  /** Finds deleted aggregates too. */
  abstract load(id: string): Promise<A | undefined>;

  /** The aggregates that have all these values in their indexes, and are not deleted. */
  abstract find(
    values: Readonly<Record<string, string>>,
    options?: FindOptions,
  ): Promise<FindPage<A>>;

  /** Call it before you query a projection. It fails with `StoreUnavailable` while that is being filled. */
  abstract whenFilled(entity: new () => object): Promise<void>;

  /** Loads the aggregate, lets `decide` call its commands, and saves it: anew after a lost race. */
  abstract change(
    id: string,
    options: ChangeOptions,
    decide: (aggregate: A) => unknown,
  ): Promise<Outcome<A>>;

  /**
   * Up to `limit` events, oldest first, after skipping `offset` of them; fewer if they are large.
   * Fails with `HistoryUnavailable` where none are kept. Those of an erased aggregate are blank.
   */
  abstract history(
    of: string | A,
    offset?: number,
    limit?: number,
  ): Promise<HistoryPage<EventOf<A>>>;
}
