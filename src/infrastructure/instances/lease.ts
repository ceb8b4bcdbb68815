import type { Job } from './background';
import { unlessConflict } from '../database/conflicts';
import type { Database } from '../database/database';
import { updater } from '../database/operation';
import { Table } from '../database/table';
import { instancesTable, SILENCE_MS, silenceOf } from './instances';

export const leasesTable = new Table<{ name: string; holder: string }>('leases', {
  key: ['name'],
  columns: { name: 'code', holder: 'code' },
});

const takeOver = updater(leasesTable, { expect: 'holder' });
const NAME = 'background';

/**
 * Lets one instance do the background work. The holder's heartbeat renews it. The lease only saves
 * effort: each job is safe when two instances run it at once.
 */
export class Lease {
  #checking: Promise<boolean> | undefined;

  constructor(
    private readonly database: Database,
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
    const { database, instanceId } = this;
    const { holder } = (await database.select(leasesTable))[0]!;
    if (holder === instanceId) return true;
    const instances = await database.select(instancesTable);
    if (instances.some((row) => row.id === holder && silenceOf(row) < SILENCE_MS)) return false;
    const write = takeOver([{ name: NAME, holder: instanceId, expected_holder: holder }]);
    return unlessConflict(database.commit(NAME, [write]));
  }
}
