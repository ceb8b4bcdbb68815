import type { Job } from './background';
import type { InstanceRegistry } from './instance-registry';
import type { Liveness } from './liveness';

/**
 * Lets one instance do the background work, for as long as it is alive. The lease only saves effort:
 * each job is safe when two instances run it at once.
 */
export class Lease {
  #checking: Promise<boolean> | undefined;

  constructor(
    private readonly registry: InstanceRegistry,
    private readonly liveness: Liveness,
    private readonly instanceId: string,
  ) {}

  guard(job: Job): Job {
    return { ...job, run: async (signal) => (await this.isHeld()) && job.run(signal) };
  }

  isHeld(): Promise<boolean> {
    this.#checking ??= this.#acquire().finally(() => (this.#checking = undefined));
    return this.#checking;
  }

  async #acquire(): Promise<boolean> {
    const holder = await this.registry.leaseHolder();
    if (holder === this.instanceId) return true;
    const sightings = await this.liveness.look();
    if (sightings.some(({ id, state }) => id === holder && state !== 'silent')) return false;
    return this.registry.passLease(holder, this.instanceId);
  }
}
