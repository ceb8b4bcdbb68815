import type { FactoryProvider } from '@nestjs/common';
import { type History, HistoryUnavailable } from '../../kernel';
import type { AggregateRegistration } from '../mapping/aggregate-registration';
import type { Aggregate, EventOf } from '../mapping/aggregate-type';
import { ActiveSetup } from '../switching/active-setup';
import { Follower } from '../switching/follower';
import { StreamHistory } from './stream-history';

export function historyProvider<A extends Aggregate>({
  history,
  type,
}: AggregateRegistration<A>): FactoryProvider<History<EventOf<A>>> {
  return {
    provide: history,
    inject: [ActiveSetup, Follower],
    useFactory: (setup: ActiveSetup, follower: Follower) => {
      const streams = new StreamHistory(setup.syncOf(type));
      return {
        read: (...range) =>
          follower.read(() =>
            setup.mode === 'state'
              ? Promise.reject(new HistoryUnavailable('This service keeps no events.'))
              : streams.read(...range),
          ),
      };
    },
  };
}
