import type { Aggregate, Repository } from '../../kernel';
import type { AggregateType } from '../mapping/aggregate-type';
import type { Stores } from '../stores';
import type { ActiveSetup } from '../switching/active-setup';
import type { Follower } from '../switching/follower';
import { DualWriteRepository } from './dual-write-repository';
import { EventSourcedRepository } from './event-sourced-repository';
import { FollowingRepository } from './following-repository';
import { StateRepository } from './state-repository';

/** The one place where the mode chooses a repository, for any kind of aggregate. */
export function repositoryFor<A extends Aggregate>(
  type: AggregateType<A>,
  { settings: { mode }, eventStores: { sameDatabase } }: Stores,
  setup: ActiveSetup,
  follower: Follower,
): Repository<A> {
  const sync = setup.syncOf(type);
  const byMode = {
    state: new StateRepository(sync, () => setup.hasUsedOutsideStore),
    events: new EventSourcedRepository(sync, sameDatabase, mode === 'auto'),
    dual: new DualWriteRepository(sync, sameDatabase),
  };
  if (mode !== 'auto') return byMode[mode];
  return new FollowingRepository(() => byMode[setup.writesAs], follower, sync.streams);
}
