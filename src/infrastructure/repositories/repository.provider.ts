import type { FactoryProvider } from '@nestjs/common';
import type { Repository } from '../../application/ports/repository';
import { SETTINGS } from '../config/config.module';
import type { Settings } from '../config/settings';
import { EventStores } from '../event-store/event-stores';
import type { AggregateRegistration } from '../mapping/aggregate-registration';
import type { Aggregate } from '../mapping/aggregate-type';
import { ActiveSetup } from '../switching/active-setup';
import { DualWriteRepository } from './dual-write-repository';
import { EventSourcedRepository } from './event-sourced-repository';
import { StateRepository } from './state-repository';

/** The one place where the mode chooses a repository, for any kind of aggregate. */
export function repositoryProvider<A extends Aggregate>({
  repository,
  type,
}: AggregateRegistration<A>): FactoryProvider<Repository<A>> {
  return {
    provide: repository,
    inject: [SETTINGS, ActiveSetup, EventStores],
    useFactory: ({ mode }: Settings, setup: ActiveSetup, { sameDatabase }: EventStores) => {
      const sync = setup.syncOf(type);
      switch (mode) {
        case 'state':
          return new StateRepository(sync, () => setup.hasUsedOutsideStore);
        case 'events':
          return new EventSourcedRepository(sync, sameDatabase);
        case 'dual':
          return new DualWriteRepository(sync, sameDatabase);
      }
    },
  };
}
