/** Proof that a request with an idempotency key took effect. Both parts are digests. */
export interface Receipt {
  /** The caller and its key. */
  readonly key: string;
  /** What was asked for. */
  readonly fingerprint: string;
}

/** Who asked for a change. */
export interface Origin {
  readonly caller: string | null;
  readonly requestId: string | null;
  /** Stored with the change, all or nothing. A key that is taken is a `WriteConflict`. */
  readonly receipt?: Receipt;
}

export interface Repository<Aggregate> {
  /** Finds deleted aggregates too. */
  load(id: string): Promise<Aggregate | undefined>;

  /**
   * Stores the uncommitted events' effect durably, then clears them. Fails with `WriteConflict` if
   * the aggregate has changed since this repository loaded it, or if a new one's id is taken.
   */
  save(aggregate: Aggregate, origin: Origin): Promise<void>;
}
