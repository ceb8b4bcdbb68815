import { unlessConflict } from '../database/conflicts';
import type { Database } from '../database/database';
import { deleter, inserter, updater, type Write } from '../database/operation';
import { Table } from '../database/table';

export interface Instance {
  readonly id: string;
  readonly description: string;
  /** By the instance's own clock, so it means something only when it changes. */
  readonly seenAt: string;
}

export const instancesTable = new Table<{ id: string; description: string; seen_at: string }>(
  'instances',
  {
    key: ['id'],
    columns: { id: 'uuid', description: 'longText', seen_at: 'time' },
  },
);

export const leasesTable = new Table<{ name: string; holder: string }>('leases', {
  key: ['name'],
  columns: { name: 'code', holder: 'code' },
});

const insert = inserter(instancesTable);
const touch = updater(instancesTable, { set: ['seen_at'], required: true });
const remove = deleter(instancesTable, ['id']);
const removeUnlessSeen = deleter(instancesTable, ['id', 'seen_at'], { required: true });
const takeOver = updater(leasesTable, { expect: 'holder' });

const LEASE = 'background';

/** The processes that use a database, and which of them holds the lease. */
export class InstanceRegistry {
  constructor(private readonly database: Database) {}

  async all(): Promise<Instance[]> {
    const rows = await this.database.select(instancesTable);
    return rows.map(({ id, description, seen_at }) => ({ id, description, seenAt: seen_at }));
  }

  registration(id: string, description: string): Write {
    return insert([{ id, description, seen_at: new Date().toISOString() }]);
  }

  /** Conflicts once the instance has been evicted. */
  signOfLife(id: string): Write {
    return touch([{ id, seen_at: new Date().toISOString() }]);
  }

  /** Conflicts if any of them has shown life since it was read. */
  eviction(instances: readonly Instance[]): Write {
    return removeUnlessSeen(instances.map(({ id, seenAt }) => ({ id, seen_at: seenAt })));
  }

  /** Goes past the fence, which stays up against any write that is still on its way. */
  async remove(id: string): Promise<void> {
    await this.database.engine.commit([remove([{ id }])]);
  }

  async leaseHolder(): Promise<string> {
    return (await this.database.select(leasesTable))[0]!.holder;
  }

  /** Tells whether `to` has it now. */
  passLease(from: string, to: string): Promise<boolean> {
    const write = takeOver([{ name: LEASE, holder: to, expected_holder: from }]);
    return unlessConflict(this.database.commit(LEASE, [write]));
  }
}
