import type { FactoryProvider } from '@nestjs/common';
import { SETTINGS } from '../../infrastructure/config/config.module';
import type { Settings } from '../../infrastructure/config/settings';
import type { Aggregate, Repository } from '../../kernel';
import { EventStores } from '../event-store/event-stores';
import type { AggregateType } from '../mapping/aggregate-type';
import { ActiveSetup } from '../switching/active-setup';
import { Follower } from '../switching/follower';
import { DualWriteRepository } from './dual-write-repository';
import { EventSourcedRepository } from './event-sourced-repository';
import { FollowingRepository } from './following-repository';
import { StateRepository } from './state-repository';

export const repositoryToken = ({ category }: AggregateType): string => `${category} repository`;

/** The one place where the mode chooses a repository, for any kind of aggregate. */
export function repositoryProvider<A extends Aggregate>(
  type: AggregateType<A>,
): FactoryProvider<Repository<A>> {
  return {
    provide: repositoryToken(type),
    inject: [SETTINGS, ActiveSetup, EventStores, Follower],
    useFactory: (
      { mode }: Settings,
      setup: ActiveSetup,
      { sameDatabase }: EventStores,
      follower: Follower,
    ) => {
      const sync = setup.syncOf(type);
      const byMode = {
        state: new StateRepository(sync, () => setup.hasUsedOutsideStore),
        events: new EventSourcedRepository(sync, sameDatabase, mode === 'auto'),
        dual: new DualWriteRepository(sync, sameDatabase),
      };
      if (mode !== 'auto') return byMode[mode];
      return new FollowingRepository(() => byMode[setup.writesAs], follower, sync.streams);
    },
  };
}
