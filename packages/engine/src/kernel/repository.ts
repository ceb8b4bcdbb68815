/** As it is stored: both parts are digests. */
export interface IdempotencyKey {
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
  readonly idempotencyKey?: IdempotencyKey;
}

export interface Repository<Aggregate> {
  /**
   * Finds deleted aggregates too. One that is loaded `toErase` comes from its rows if its stream is
   * unreadable, and is saved to them: no damage may keep personal data in sight.
   */
  load(id: string, options?: { readonly toErase?: boolean }): Promise<Aggregate | undefined>;

  /**
   * Stores the uncommitted events' effect durably, then clears them. Fails with `WriteConflict` if
   * the aggregate has changed since this repository loaded it, or if a new one's id is taken.
   */
  save(aggregate: Aggregate, origin: Origin): Promise<void>;
}
