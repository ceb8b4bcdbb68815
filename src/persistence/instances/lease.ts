import type { Job } from './background';
import type { Membership } from './membership';

/**
 * Lets one instance do the background work, for as long as it is alive. The lease only saves effort:
 * each job is safe when two instances run it at once.
 */
export class Lease {
  #checking: Promise<boolean> | undefined;

  constructor(private readonly membership: Membership) {}

  guard(job: Job): Job {
    return { ...job, run: async (signal) => (await this.isHeld()) && job.run(signal) };
  }

  isHeld(): Promise<boolean> {
    this.#checking ??= this.#acquire().finally(() => (this.#checking = undefined));
    return this.#checking;
  }

  async #acquire(): Promise<boolean> {
    const { id, registry } = this.membership;
    const holder = await registry.leaseHolder();
    return this.membership.holdsLease(holder, () => registry.passLease(holder, id));
  }
}
