import type { Origin, Repository } from '../../application/ports/repository';
import type { Aggregate, MementoOf } from '../mapping/aggregate-type';
import type { AggregateRows } from '../mapping/aggregate-rows';
import {
  type AggregateStreams,
  type Loaded,
  SNAPSHOT_INTERVAL,
} from '../mapping/aggregate-streams';
import { NO_STREAM, type StoredEvent } from '../event-store/event-store';
import { storeBehind } from '../sync/store-behind';

export interface StreamChange<M> {
  readonly expectedRevision: number;
  readonly events: readonly [StoredEvent, ...StoredEvent[]];
  readonly before: M | undefined;
  readonly after: M;
}

/** Appends a change's events, and has the read model show them by the time it returns. */
export interface Appender<M> {
  /** Whether streams and rows share their transactions, and so their backups. */
  readonly isAtomic: boolean;
  append(change: StreamChange<M>): Promise<void>;
}

/** Keeps an aggregate as its stream of events. The rows are a read model that follows. */
export class EventSourcedRepository<A extends Aggregate> implements Repository<A> {
  readonly #stored = new WeakMap<A, { revision: number; memento: MementoOf<A> }>();

  constructor(
    private readonly streams: AggregateStreams<A>,
    private readonly rows: AggregateRows<MementoOf<A>>,
    private readonly appender: Appender<MementoOf<A>>,
  ) {}

  async load(id: string): Promise<A | undefined> {
    const loaded = this.appender.isAtomic
      ? ((await this.streams.load(id)) ?? (await this.#loadAgainstRows(id)))
      : await this.#loadAgainstRows(id);
    if (!loaded) return undefined;
    const { aggregate, head, replayed } = loaded;
    this.#stored.set(aggregate, { revision: head.revision, memento: aggregate.memento });
    // A snapshot is a cache: nobody waits for it, and losing one costs only time.
    if (replayed > SNAPSHOT_INTERVAL) this.streams.saveSnapshot(loaded).catch(() => undefined);
    return aggregate;
  }

  async save(aggregate: A, origin: Origin): Promise<void> {
    const [first, ...rest] = this.streams.codec.encode(aggregate.uncommittedEvents, origin);
    if (!first) return;
    const stored = this.#stored.get(aggregate);
    const expectedRevision = stored?.revision ?? NO_STREAM;
    const after = aggregate.memento;
    await this.appender.append({
      expectedRevision,
      events: [first, ...rest],
      before: stored?.memento,
      after,
    });
    this.#stored.set(aggregate, { revision: expectedRevision + 1 + rest.length, memento: after });
    aggregate.markCommitted();
  }

  /** Rows never run ahead of a sound stream, so they show up a store that has lost events. */
  async #loadAgainstRows(id: string): Promise<Loaded<A> | undefined> {
    const projected = await this.rows.versionOf(id);
    const loaded = await this.streams.load(id);
    if (projected !== undefined && projected > (loaded?.aggregate.version ?? -1)) {
      throw storeBehind(this.streams.nameOf(id), projected, loaded?.aggregate.version);
    }
    return loaded;
  }
}
