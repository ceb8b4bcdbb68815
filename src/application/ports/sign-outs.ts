export interface SessionRef {
  /** The name of whoever signed in. */
  readonly caller: string;
  /** Tells that caller's sessions apart, and opens none. */
  readonly id: string;
  readonly expiresAt: string;
}

/** The sessions that were ended before their time, as every instance sees them. */
export abstract class SignOuts {
  abstract add(session: SessionRef): Promise<void>;
  abstract has(session: SessionRef): Promise<boolean>;
}
