import type { Aggregate, MementoOf } from '../../kernel/aggregate-store';
import { UnreadableStream } from '../../kernel/errors';
import type { Origin, Repository } from '../../kernel/repository';
import { enqueueEntry } from '../changes/change-tables';
import { NO_STREAM } from '../event-store/event-store';
import type { SqlEventStore } from '../event-store/sql/sql-event-store';
import { type Loaded, SNAPSHOT_INTERVAL } from '../mapping/aggregate-streams';
import type { AggregateSync } from '../sync/aggregate-sync';
import type { Appender } from '../sync/appender';
import { EmbeddedAppender } from '../sync/embedded-appender';
import { wasReadStale, whyBehind } from '../sync/store-behind';
import { StateRepository } from './state-repository';

/** Keeps an aggregate as its stream of events. The rows are a read model that follows. */
export class EventSourcedRepository<A extends Aggregate> implements Repository<A> {
  readonly #stored = new WeakMap<A, { revision: number; memento: MementoOf<A> }>();
  readonly #appender: Appender<MementoOf<A>>;
  readonly #rows: StateRepository<A>;
  readonly #fromRows = new WeakSet<A>();

  constructor(
    private readonly sync: AggregateSync<A>,
    private readonly embedded: SqlEventStore | undefined,
    private readonly mayBeSwitched = false,
  ) {
    const { streams, rows, reconciler, intents } = sync;
    this.#appender = embedded ? new EmbeddedAppender(streams, rows, reconciler, embedded) : intents;
    this.#rows = new StateRepository(sync, () => true);
  }

  load(id: string, options?: { toErase?: boolean }): Promise<A | undefined> {
    if (!options?.toErase) return this.#load(id);
    return this.#load(id).catch(async (error: unknown) => {
      const aggregate = error instanceof UnreadableStream && (await this.#rows.load(id));
      if (!aggregate) throw error;
      this.#fromRows.add(aggregate);
      return aggregate;
    });
  }

  async #load(id: string): Promise<A | undefined> {
    // Streams in the rows' own database share their backups, and fall behind them only in another mode.
    const loaded =
      this.embedded && !this.mayBeSwitched
        ? ((await this.sync.streams.load(id)) ?? (await this.#loadAgainstRows(id)))
        : await this.#loadAgainstRows(id);
    if (!loaded) return undefined;
    const { aggregate, head, replayed } = loaded;
    this.#stored.set(aggregate, { revision: head.revision, memento: aggregate.memento });
    // A snapshot is a cache: nobody waits for it, and losing one costs only time.
    if (replayed > SNAPSHOT_INTERVAL) this.sync.streams.saveSnapshot(loaded).catch(() => undefined);
    return aggregate;
  }

  async save(aggregate: A, origin: Origin): Promise<void> {
    if (this.#fromRows.has(aggregate)) return this.#rows.save(aggregate, origin);
    const [first, ...rest] = this.sync.streams.codec.encode(aggregate.uncommittedEvents, origin);
    if (!first) return;
    const stored = this.#stored.get(aggregate);
    const expectedRevision = stored?.revision ?? NO_STREAM;
    const [before, after] = [stored?.memento, aggregate.memento];
    const eventTypes = aggregate.uncommittedEvents.map(({ type }) => type);
    const { type, subscriptions } = this.sync;
    const deliveries = await subscriptions.enqueue(type.category, after.id, () => [first, ...rest]);
    await this.#appender.append({
      expectedRevision,
      events: [first, ...rest],
      before,
      after,
      alongside: [...enqueueEntry(type.changeOf?.({ before, after, eventTypes })), ...deliveries],
    });
    this.#stored.set(aggregate, { revision: expectedRevision + 1 + rest.length, memento: after });
    aggregate.markCommitted();
  }

  /** Rows never run ahead of a sound stream, so they show up a store that has lost events. */
  async #loadAgainstRows(id: string): Promise<Loaded<A> | undefined> {
    const { rows, streams, relay, reconciler } = this.sync;
    const projected = await rows.versionOf(id);
    const loaded = await streams.load(id);
    const version = loaded?.aggregate.version;
    if (projected === undefined || (version !== undefined && projected <= version)) return loaded;
    // Unless `dual` has left events in the outbox, or it is the rows that were tampered with.
    await relay.deliver(id);
    const { winner } = await reconciler.align(id, ['rows']);
    if (winner === 'stream' || winner === 'neither') return streams.load(id);
    if (await wasReadStale(streams, id, projected)) return this.#loadAgainstRows(id);
    throw await whyBehind(streams, id, projected, version);
  }
}
