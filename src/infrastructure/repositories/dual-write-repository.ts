import type { Origin, Repository } from '../../application/ports/repository';
import { UnreadableStream } from '../../application/store-errors';
import type { Aggregate } from '../mapping/aggregate-type';
import type { AggregateStreams } from '../mapping/aggregate-streams';
import { NO_STREAM, type StoredEvent } from '../event-store/event-store';
import type { SqlEventStore } from '../event-store/sql/sql-event-store';
import type { Write } from '../database/operation';
import type { StateRepository } from './state-repository';
import type { Outbox } from '../sync/outbox';
import type { Relay } from '../sync/relay';

/**
 * Keeps the rows as the truth, and every event as well. The events are committed with the rows:
 * to their stream if that lives in the same database, and otherwise to the outbox.
 */
export class DualWriteRepository<A extends Aggregate> implements Repository<A> {
  constructor(
    private readonly state: StateRepository<A>,
    private readonly streams: AggregateStreams<A>,
    private readonly outbox: Outbox,
    private readonly relay: Relay<A>,
    private readonly embedded: SqlEventStore | undefined,
  ) {}

  load(id: string): Promise<A | undefined> {
    return this.state.load(id);
  }

  async save(aggregate: A, origin: Origin): Promise<void> {
    const { id } = aggregate;
    const events = this.streams.codec.encode(aggregate.uncommittedEvents, origin);
    if (events.length === 0) return;
    const direct = await this.#directAppend(id, events);
    const write = direct ?? this.outbox.enqueue(this.streams.nameOf(id), events);
    await this.state.save(aggregate, origin, [write]);
    if (!direct) this.relay.deliverSoon(id);
  }

  /** A stream that is out of step with its rows must not stop the write: the outbox takes it. */
  async #directAppend(id: string, events: readonly StoredEvent[]): Promise<Write | undefined> {
    if (!this.embedded) return undefined;
    const stream = this.streams.nameOf(id);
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
