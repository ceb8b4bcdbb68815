import type { SpanOptions } from '@opentelemetry/api';
import type { Aggregate, Origin, Repository } from '../../kernel';
import type { Runtime } from '../runtime';
import { callTo, inSpan } from '../spans';

/**
 * Gives each load and each commit a span. Further down, one statement serves many callers, and so
 * can be in the trace of only one. No span has the aggregate's id, which may follow from its data.
 */
export class TracedRepository<A extends Aggregate> implements Repository<A> {
  constructor(
    private readonly name: string,
    private readonly repository: Repository<A>,
    private readonly runtime: Runtime,
  ) {}

  load(...args: Parameters<Repository<A>['load']>): Promise<A | undefined> {
    return inSpan(`${this.name}.load`, this.#call(), () => this.repository.load(...args));
  }

  save(aggregate: A, origin: Origin): Promise<void> {
    const events = aggregate.uncommittedEvents.map(({ type }) => type);
    return inSpan(`${this.name}.commit`, this.#call([...new Set(events)]), () =>
      this.repository.save(aggregate, origin),
    );
  }

  #call(events?: string[]): SpanOptions {
    const { active, stores } = this.runtime;
    const { mode } = active;
    const truth = mode === 'events' ? stores.eventStores.configured : stores.settings.database;
    return callTo(truth.kind, { 'ordertrail.mode': mode, 'ordertrail.events': events });
  }
}
