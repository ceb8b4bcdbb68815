export interface Backlog {
  /** Events on their way from one store to the other. */
  readonly events: number;
  readonly oldestAgeSeconds: number | null;
  /** Streams that cannot be appended to until someone repairs them. */
  readonly blockedStreams: number;
}

export interface StoreReport {
  readonly kind: string;
  /** Free of credentials. */
  readonly location: string;
  readonly available: boolean;
}

export interface SwitchStep {
  readonly name:
    | 'fill_streams'
    | 'compare'
    | 'reconcile'
    | 'copy_history'
    | 'find_streams'
    | 'copy_streams'
    | 'catch_up';
  /** From 1. */
  readonly number: number;
  readonly of: number;
}

export interface SwitchProgress {
  /** Whether a process is at work on it. Null while the database cannot be read. */
  readonly running: boolean | null;
  /** Whether it was begun by the command, beside instances that serve, and not by a start. */
  readonly live: boolean;
  /** Null before the first. */
  readonly step: SwitchStep | null;
  /** The aggregates that this step has been through. */
  readonly done: number;
  /** Null where it cannot be known beforehand. */
  readonly total: number | null;
}

export interface UnfinishedErasure {
  /** `database`, or the id of an outside event store. `/file` or `/statistics` follows if only traces are left. */
  readonly place: string;
  /** Known of the event store that was used last, and of traces in the database. */
  readonly location: string | null;
  readonly aggregates: number;
}

export interface SubscriberReport {
  readonly name: string;
  readonly aggregate: string;
  /** The changes that wait for it, and the age of the oldest. */
  readonly lag: number;
  readonly lagSeconds: number;
  /** The aggregates that are held up by a failure. */
  readonly failing: number;
  /** `error` is the name of its class, as a message may be personal. The log has the message. */
  readonly oldestFailure: {
    readonly aggregateId: string;
    readonly attempts: number;
    readonly error: string;
  } | null;
}

export interface PersistenceReport {
  readonly mode: string;
  /** The store that the other one follows. */
  readonly truth: 'database' | 'eventStore';
  /** Whether every store that the mode needs for serving is available. */
  readonly ready: boolean;
  readonly database: StoreReport;
  readonly eventStore: StoreReport | null;
  /** Null while the database cannot be read. */
  readonly backlog: Backlog | null;
  readonly switchingTo: string | null;
  readonly switchProgress: SwitchProgress | null;
  /** Null while the database cannot be read. */
  readonly unfinishedErasures: readonly UnfinishedErasure[] | null;
  /** Null while the database cannot be read. */
  readonly subscribers: readonly SubscriberReport[] | null;
  readonly lastError: { readonly message: string; readonly at: string } | null;
}

export abstract class StoreHealth {
  abstract isReady(): Promise<boolean>;
  abstract backlog(): Promise<Backlog>;
  abstract subscribers(): Promise<SubscriberReport[]>;
  /** For tests. Waits until no change waits for a subscriber, or else fails, and says for which. */
  abstract untilCaughtUp(timeoutMs?: number): Promise<void>;
  abstract report(): Promise<PersistenceReport>;
}
