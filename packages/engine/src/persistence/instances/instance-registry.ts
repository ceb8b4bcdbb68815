import { unlessConflict } from '../database/conflicts';
import type { Database } from '../database/database';
import { deleter, inserter, updater, type Write } from '../database/operation';
import { InstanceEntity } from './instance.entity';
import { LeaseEntity } from './lease.entity';

export type InstanceRow = Readonly<InstanceEntity>;

const insert = inserter(InstanceEntity);
const touch = updater(InstanceEntity, { set: ['seenAt'], required: true });
const remove = deleter(InstanceEntity, ['id']);
const removeUnlessSeen = deleter(InstanceEntity, ['id', 'seenAt'], { required: true });
const pass = updater(LeaseEntity, { set: ['holder'], expect: 'holder' });

const LEASE = 'background';

/** The processes that use a database, and which of them holds the lease. */
export class InstanceRegistry {
  constructor(private readonly database: Database) {}

  all(): Promise<InstanceRow[]> {
    return this.database.read((manager) => manager.find(InstanceEntity));
  }

  registration(instance: InstanceRow): Write {
    return insert([instance]);
  }

  /** Conflicts once the instance has been evicted. */
  heartbeat(id: string): Write {
    return touch([{ id, seenAt: new Date().toISOString() }]);
  }

  /** Conflicts if any of them has shown life since it was read. */
  eviction(instances: readonly InstanceRow[]): Write {
    return removeUnlessSeen(instances);
  }

  /** Evicts them, alive or not. */
  forcedEviction(instances: readonly InstanceRow[]): Write {
    return remove(instances);
  }

  /** Goes past the fence, which stays up against any write that is still on its way. */
  async remove(id: string): Promise<void> {
    await this.database.dataSource.manager.delete(InstanceEntity, { id });
  }

  async leaseHolder(): Promise<string> {
    const lease = await this.database.read((manager) =>
      manager.findOneByOrFail(LeaseEntity, { name: LEASE }),
    );
    return lease.holder;
  }

  /** Tells whether `to` has it now. */
  passLease(from: string, to: string): Promise<boolean> {
    return unlessConflict(
      this.database.commitAlone([pass([{ name: LEASE, expected: from, holder: to }])]),
    );
  }
}
