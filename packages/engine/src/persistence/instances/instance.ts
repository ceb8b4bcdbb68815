import type { Job } from './background';

/** This process among those that use the database, for a host's own background work. */
export abstract class Instance {
  abstract readonly id: string;

  /** Where its stores are, without their credentials. */
  abstract readonly locations: { readonly database: string; readonly eventStore?: string };

  /** Settles, with the reason, if it may no longer use the stores. The host should then stop. */
  abstract readonly isShutOut: Promise<Error>;

  /** Repeats a job until the stop. A failure is logged, and the job runs again in its turn. */
  abstract repeat(job: Job): void;

  /** Whether it has a lease that `holder` had last. It calls `takeOver` if that one is gone. */
  abstract holdsLease(holder: string | null, takeOver: () => Promise<boolean>): Promise<boolean>;

  /** As `holdsLease`, for a lease that the engine keeps under this name. Tells whether it has it now. */
  abstract takeLease(name: string): Promise<boolean>;

  /** For a step of the host's start: repeats it while a store is down, as long as a start waits. */
  abstract untilReachable<Result>(step: () => Promise<Result>): Promise<Result>;
}
