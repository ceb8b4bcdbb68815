import type { FactoryProvider } from '@nestjs/common';
import type { Aggregate } from '../../kernel/aggregate-store';
import type { Repository } from '../../kernel/repository';
import type { AggregateType } from '../mapping/aggregate-type';
import { Runtime } from '../runtime';
import { DualWriteRepository } from './dual-write-repository';
import { EventSourcedRepository } from './event-sourced-repository';
import { StateRepository } from './state-repository';

/** Gives the repository of the present mode. It is a function, because a switch can change the mode. */
export type CurrentRepository<A extends Aggregate = Aggregate> = () => Repository<A>;

export const repositoryToken = ({ category }: AggregateType): string => `${category} repository`;

export function repositoryProvider(type: AggregateType): FactoryProvider {
  return {
    provide: repositoryToken(type),
    // A test that overrides the aggregate's store needs no engine behind it.
    inject: [{ token: Runtime, optional: true }],
    useFactory: (runtime?: Runtime) => (runtime ? repositoryFor(type, runtime) : null),
  };
}

/** The one place where the mode chooses a repository, for any kind of aggregate. */
export function repositoryFor<A extends Aggregate>(
  type: AggregateType<A>,
  { stores, active: setup }: Runtime,
): CurrentRepository<A> {
  const [{ mode }, { sameDatabase }] = [stores.settings, stores.eventStores];
  stores.aggregates.add(type);
  const sync = setup.syncOf(type);
  const byMode = {
    state: new StateRepository(sync, () => setup.hasUsedOutsideStore),
    events: new EventSourcedRepository(sync, sameDatabase, mode === 'auto'),
    dual: new DualWriteRepository(sync, sameDatabase),
  };
  return () => byMode[mode === 'auto' ? setup.writesAs : mode];
}
