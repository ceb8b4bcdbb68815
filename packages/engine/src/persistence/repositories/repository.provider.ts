import type { FactoryProvider } from '@nestjs/common';
import type { Aggregate, Repository } from '../../kernel';
import type { AggregateType } from '../mapping/aggregate-type';
import { Runtime } from '../runtime';
import { DualWriteRepository } from './dual-write-repository';
import { EventSourcedRepository } from './event-sourced-repository';
import { FollowingRepository } from './following-repository';
import { StateRepository } from './state-repository';

export const repositoryToken = ({ category }: AggregateType): string => `${category} repository`;

export function repositoryProvider(type: AggregateType): FactoryProvider<Repository<Aggregate>> {
  const useFactory = (runtime: Runtime): Repository<Aggregate> => repositoryFor(type, runtime);
  return { provide: repositoryToken(type), inject: [Runtime], useFactory };
}

/** The one place where the mode chooses a repository, for any kind of aggregate. */
export function repositoryFor<A extends Aggregate>(
  type: AggregateType<A>,
  { stores, active: setup, follower }: Runtime,
): Repository<A> {
  const [{ mode }, { sameDatabase }] = [stores.settings, stores.eventStores];
  stores.aggregates.add(type);
  const sync = setup.syncOf(type);
  const byMode = {
    state: new StateRepository(sync, () => setup.hasUsedOutsideStore),
    events: new EventSourcedRepository(sync, sameDatabase, mode === 'auto'),
    dual: new DualWriteRepository(sync, sameDatabase),
  };
  if (mode !== 'auto') return byMode[mode];
  return new FollowingRepository(() => byMode[setup.writesAs], follower, sync.streams);
}

/** A pinned mode never changes its repository, but has to follow a failover too. */
export function throughFailovers<A extends Aggregate>(
  type: AggregateType<A>,
  repository: Repository<A>,
  { active, follower }: Runtime,
): Repository<A> {
  if (repository instanceof FollowingRepository) return repository;
  return new FollowingRepository(() => repository, follower, active.syncOf(type).streams);
}
