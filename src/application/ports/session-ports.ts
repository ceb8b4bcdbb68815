export interface SessionRef {
  /** Stands for the key or the person that signed in. */
  readonly caller: string;
  /** Tells that caller's sessions apart, and opens none. */
  readonly id: string;
  readonly expiresAt: string;
}

/** The sessions that were ended before their time, as every instance sees them. */
export abstract class SignOuts {
  abstract add(session: SessionRef): Promise<void>;
  /** Ends each of the caller's sessions that expires by that time. */
  abstract addAll(caller: string, expiresBy: string): Promise<void>;
  abstract has(session: SessionRef): Promise<boolean>;
}

export interface SealedForm {
  readonly id: string;
  /** Stands for the person or the key that sent it. */
  readonly owner: string;
  /** Encrypted, with a key that only the sender's browser has. */
  readonly sealed: string;
  readonly expiresAt: string;
}

/** The console's forms that wait for their senders to come back from signing in, to any instance. */
export abstract class SealedForms {
  abstract add(form: SealedForm): Promise<void>;
  abstract find(id: string, owner: string): Promise<SealedForm | undefined>;
}
