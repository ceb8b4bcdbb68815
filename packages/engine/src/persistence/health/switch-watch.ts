import type { SwitchProgress } from '../../kernel/store-health';
import type { Database } from '../database/database';
import type { InstanceRow } from '../instances/instance-registry';
import { isRunning, Liveness } from '../instances/liveness';
import type { Membership } from '../instances/membership';
import { readSetup, type SetupRecord } from '../switching/setup';

type Switching = NonNullable<SetupRecord['switching']>;

export interface SwitchReport {
  readonly switchingTo: string | null;
  readonly switchProgress: SwitchProgress | null;
}

/** Tells a switch that is at work from one that was cut short, which takes up to three seconds. */
export class SwitchWatch {
  /** The rows that were last watched until they fell silent. Unchanged, they are silent still. */
  #silent = '';

  constructor(
    private readonly database: Database,
    private readonly membership: Membership,
  ) {}

  async report(): Promise<SwitchReport> {
    let { switching } = (await readSetup(this.database)).record;
    while (switching) {
      const watched = switching;
      const running = await this.#isAtWork(watched);
      // Meanwhile it may have gone on, ended, or been taken over.
      ({ switching } = (await readSetup(this.database)).record);
      if (switching?.live?.by === watched.live?.by) return describeSwitch(switching, running);
    }
    return describeSwitch(undefined, null);
  }

  /** A switch at a start has evicted every other process, so any that runs is its own. */
  async #isAtWork({ live }: Switching): Promise<boolean> {
    const { id: me, registry } = this.membership;
    const all = async (): Promise<InstanceRow[]> =>
      (await registry.all()).filter(({ id }) => (live ? id === live.by : id !== me));
    if (heartbeats(await all()) === this.#silent) return false;
    // A new one, as a row that has changed since a look long ago says nothing of the present.
    const statuses = await new Liveness({ all }).settle(isRunning);
    if (statuses.some(isRunning)) return true;
    this.#silent = heartbeats(statuses);
    return false;
  }
}

export function describeSwitch(
  switching: Switching | undefined,
  running: boolean | null,
): SwitchReport {
  if (!switching) return { switchingTo: null, switchProgress: null };
  const { step, name, steps, done = 0, total } = switching.cursor ?? {};
  return {
    switchingTo: switching.mode,
    switchProgress: {
      running,
      live: switching.live !== undefined,
      step: name && steps ? { name, number: step! + 1, of: steps } : null,
      done,
      // Beside traffic, a step also comes to aggregates that are newer than its count.
      total: total === undefined ? null : Math.max(total, done),
    },
  };
}

function heartbeats(rows: readonly InstanceRow[]): string {
  return rows.map(({ id, seenAt }) => `${id} ${seenAt}`).join();
}
