import type { Origin, Repository } from '../../application/ports/repository';
import type { Aggregate, AggregateType, MementoOf } from '../mapping/aggregate-type';
import { keepReceipt } from '../sync/receipts';
import type { Write } from '../database/operation';
import type { AggregateRows } from '../mapping/aggregate-rows';

/** Keeps an aggregate's present state as rows. Its events are applied, and then dropped. */
export class StateRepository<A extends Aggregate> implements Repository<A> {
  /** What the rows held when each aggregate was loaded, so that only changes are written. */
  readonly #stored = new WeakMap<A, MementoOf<A>>();

  constructor(
    private readonly type: AggregateType<A>,
    private readonly rows: AggregateRows<MementoOf<A>>,
  ) {}

  async load(id: string): Promise<A | undefined> {
    const memento = await this.rows.load(id);
    if (!memento) return undefined;
    const aggregate = this.type.fromMemento(memento);
    this.#stored.set(aggregate, memento);
    return aggregate;
  }

  /** `alongside` is committed in the same transaction. */
  async save(aggregate: A, origin: Origin, alongside: readonly Write[] = []): Promise<void> {
    const { id, memento, uncommittedEvents } = aggregate;
    const [firstEvent] = uncommittedEvents;
    if (!firstEvent) return;
    await this.rows.database.commit(id, [
      ...this.rows.writes(this.#stored.get(aggregate), memento),
      ...keepReceipt(origin.receipt, id, firstEvent),
      ...alongside,
    ]);
    this.#stored.set(aggregate, memento);
    aggregate.markCommitted();
  }
}
