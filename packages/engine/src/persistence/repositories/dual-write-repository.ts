import type { Aggregate } from '../../kernel/aggregate-store';
import { UnreadableStream } from '../../kernel/errors';
import type { Origin, Repository } from '../../kernel/repository';
import type { Write } from '../database/operation';
import { NO_STREAM, type StoredEvent } from '../event-store/event-store';
import type { SqlEventStore } from '../event-store/sql/sql-event-store';
import type { AggregateSync } from '../sync/aggregate-sync';
import { StateRepository } from './state-repository';

/**
 * Keeps the rows as the truth, and every event as well. The events are committed with the rows:
 * to their stream if that lives in the same database, and otherwise to the outbox.
 */
export class DualWriteRepository<A extends Aggregate> implements Repository<A> {
  readonly #state: StateRepository<A>;

  constructor(
    private readonly sync: AggregateSync<A>,
    private readonly embedded: SqlEventStore | undefined,
  ) {
    this.#state = new StateRepository(sync);
  }

  load(id: string): Promise<A | undefined> {
    return this.#state.load(id);
  }

  async save(aggregate: A, origin: Origin): Promise<void> {
    const { id } = aggregate;
    const events = this.sync.streams.codec.encode(aggregate.uncommittedEvents, origin);
    if (events.length === 0) return;
    const direct = await this.#directAppend(id, events);
    const write = direct ?? this.sync.outbox.enqueue(this.sync.streams.nameOf(id), events);
    await this.#state.save(aggregate, origin, [write]);
    if (!direct) this.sync.relay.deliverSoon(id);
  }

  /** A stream that is out of step with its rows must not stop the write: the outbox takes it. */
  async #directAppend(id: string, events: readonly StoredEvent[]): Promise<Write | undefined> {
    if (!this.embedded) return undefined;
    const stream = this.sync.streams.nameOf(id);
    const { version } = events[0]!;
    if (version === 0) return this.embedded.appendWrite(stream, NO_STREAM, events);
    try {
      const head = await this.embedded.last(stream);
      if (head?.version !== version - 1) return undefined;
      return this.embedded.appendWrite(stream, head.revision, events);
    } catch (error) {
      if (error instanceof UnreadableStream) return undefined;
      throw error;
    }
  }
}
