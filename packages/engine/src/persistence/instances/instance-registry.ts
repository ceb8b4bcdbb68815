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
const grant = inserter(LeaseEntity);
const pass = updater(LeaseEntity, { set: ['holder'], expect: 'holder' });

/** The processes that use a database, and which of them holds each lease. */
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

  /** Null for a lease that nobody has ever held. */
  async leaseHolder(name: string): Promise<string | null> {
    const lease = await this.database.read((manager) => manager.findOneBy(LeaseEntity, { name }));
    return lease?.holder ?? null;
  }

  /** Tells whether `holder` has it now. */
  passLease(name: string, from: string | null, holder: string): Promise<boolean> {
    const write =
      from === null ? grant([{ name, holder }]) : pass([{ name, expected: from, holder }]);
    return unlessConflict(this.database.commitAlone([write]));
  }
}
