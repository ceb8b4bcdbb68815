import type { FactoryProvider } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import { FaultLog } from '../../infrastructure/logging/fault-log';
import {
  type Aggregate,
  type AggregateStore,
  type EventOf,
  type History,
  HistoryUnavailable,
  Receipts,
  type Repository,
} from '../../kernel';
import { Scrubber } from '../erasure/scrubber';
import { streamName } from '../mapping/aggregate-streams';
import type { AggregateType } from '../mapping/aggregate-type';
import { ActiveSetup } from '../switching/active-setup';
import { Follower } from '../switching/follower';
import { RepositoryStore } from './repository-store';
import { repositoryToken } from './repository.provider';
import { StreamHistory } from './stream-history';

/** A request waits no longer for a silent store. */
const SCRUB_WAIT_MS = 5000;

export function storeProvider<A extends Aggregate>(
  type: AggregateType<A>,
): FactoryProvider<AggregateStore<A>> {
  return {
    provide: type.token,
    inject: [repositoryToken(type), Receipts, ActiveSetup, Follower, Scrubber, FaultLog],
    useFactory: (
      repository: Repository<A>,
      keys: Receipts,
      setup: ActiveSetup,
      follower: Follower,
      scrubber: Scrubber,
      faults: FaultLog,
    ) => {
      const streams = new StreamHistory(setup.syncOf(type));
      const history: History<EventOf<A>> = {
        read: (...range) =>
          follower.read(() =>
            setup.mode === 'state'
              ? Promise.reject(new HistoryUnavailable('This service keeps no events.'))
              : streams.read(...range),
          ),
      };
      // The erasure is committed already, so nothing here fails it.
      const scrub = (id: string): Promise<void> =>
        Promise.race([
          scrubber.run({ stream: streamName(type, id) }).catch(faults.record),
          sleep(SCRUB_WAIT_MS, undefined, { ref: false }),
        ]);
      return new RepositoryStore(type, repository, history, keys, scrub);
    },
  };
}
