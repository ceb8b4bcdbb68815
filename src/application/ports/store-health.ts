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

export interface PersistenceReport {
  readonly mode: string;
  /** Whether every store that the mode needs for serving is available. */
  readonly ready: boolean;
  readonly database: StoreReport;
  readonly eventStore: StoreReport | null;
  /** Null while the database cannot be read. */
  readonly backlog: Backlog | null;
  readonly lastError: { readonly message: string; readonly at: string } | null;
}

export abstract class StoreHealth {
  abstract isReady(): Promise<boolean>;
  abstract backlog(): Promise<Backlog>;
  abstract report(): Promise<PersistenceReport>;
}
