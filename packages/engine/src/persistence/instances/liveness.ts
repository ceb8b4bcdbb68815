import { setTimeout as sleep } from 'node:timers/promises';
import { timings } from '../../kernel/timings';
import type { InstanceRow, InstanceRegistry } from './instance-registry';

export interface InstanceStatus extends InstanceRow {
  readonly state: 'running' | 'silent' | 'unknown';
  readonly silentMs: number;
}

/**
 * The one rule for whether an instance is alive: its row has changed within the last three seconds,
 * as timed by whoever watches it. No machine's clock is ever compared with another's.
 */
export class Liveness {
  #statuses: Map<string, InstanceStatus> | undefined;
  #lookedAt = 0;

  constructor(private readonly registry: Pick<InstanceRegistry, 'all'>) {}

  async look(): Promise<InstanceStatus[]> {
    const instances = await this.registry.all();
    // Time in which the watcher itself could not look says nothing about the others.
    const elapsed = Math.min(performance.now() - this.#lookedAt, timings.silenceMs / 3);
    const earlier = this.#statuses;
    const statuses = instances.map((instance): InstanceStatus => {
      const last = earlier?.get(instance.id);
      if (last?.seenAt !== instance.seenAt) {
        return { ...instance, state: earlier ? 'running' : 'unknown', silentMs: 0 };
      }
      const silentMs = last.silentMs + elapsed;
      return { ...instance, state: silentMs < timings.silenceMs ? last.state : 'silent', silentMs };
    });
    this.#statuses = new Map(statuses.map((status) => [status.id, status]));
    this.#lookedAt = performance.now();
    return statuses;
  }

  /** Watches until every instance is known to be running or silent, or until that is `enough`. */
  async settle(
    enough: (status: InstanceStatus) => boolean = () => false,
  ): Promise<InstanceStatus[]> {
    for (; ; await sleep(100)) {
      const statuses = await this.look();
      if (statuses.some(enough) || statuses.every(({ state }) => state !== 'unknown'))
        return statuses;
    }
  }
}

export const isRunning = ({ state }: InstanceStatus): boolean => state === 'running';
