import type { Aggregate, MementoOf } from '../../kernel/aggregate-store';
import type { Origin, Repository } from '../../kernel/repository';
import { enqueueEntry } from '../changes/change-tables';
import type { Write } from '../database/operation';
import { type StoredEvent, streamName } from '../event-store/event-store';
import type { AggregateSync } from '../sync/aggregate-sync';
import { insertKey } from '../sync/idempotency-keys';
import { UnrecordedChanges } from '../sync/unrecorded-changes';

/** Keeps an aggregate's present state as rows. Its events are applied, and then dropped. */
export class StateRepository<A extends Aggregate> implements Repository<A> {
  /** What the rows held when each aggregate was loaded, so that only changes are written. */
  readonly #stored = new WeakMap<A, MementoOf<A>>();

  readonly #unrecorded: UnrecordedChanges;

  /** Where a stream may go on without these rows, `notesUnrecorded` has them note where they left it. */
  constructor(
    private readonly sync: AggregateSync<A>,
    private readonly notesUnrecorded: () => boolean = () => false,
  ) {
    this.#unrecorded = new UnrecordedChanges(sync.rows.database);
  }

  async load(id: string): Promise<A | undefined> {
    const memento = await this.sync.rows.load(id);
    if (!memento) return undefined;
    const aggregate = this.sync.type.fromMemento(memento);
    this.#stored.set(aggregate, memento);
    return aggregate;
  }

  /** `alongside` is committed in the same transaction. */
  async save(aggregate: A, origin: Origin, alongside: readonly Write[] = []): Promise<void> {
    const { id, memento, uncommittedEvents } = aggregate;
    const [firstEvent] = uncommittedEvents;
    if (!firstEvent) return;
    const before = this.#stored.get(aggregate);
    const eventTypes = uncommittedEvents.map(({ type }) => type);
    const { type, rows, streams, subscriptions } = this.sync;
    const encode = (): StoredEvent[] => streams.codec.encode(uncommittedEvents, origin);
    const deliveries = await subscriptions.enqueue(type.category, id, encode);
    await rows.commit({ id, before, writes: rows.writes(before, memento) }, [
      ...enqueueEntry(type.changeOf?.({ before, after: memento, eventTypes })),
      ...insertKey(origin.idempotencyKey, id, firstEvent),
      ...deliveries,
      ...alongside,
      ...(this.notesUnrecorded() ? await this.#note(id, firstEvent.version - 1) : []),
    ]);
    this.#stored.set(aggregate, memento);
    aggregate.markCommitted();
  }

  async #note(id: string, afterVersion: number): Promise<Write[]> {
    const stream = streamName(this.sync.type, id);
    const isNoted = (await this.#unrecorded.after(stream)) !== undefined;
    return isNoted ? [] : [this.#unrecorded.mark(stream, afterVersion)];
  }
}
