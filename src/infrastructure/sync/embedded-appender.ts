import { WriteConflict } from '../../application/store-errors';
import type { Aggregate, MementoOf } from '../mapping/aggregate-type';
import { keepReceipt } from './receipts';
import type { AggregateRows } from '../mapping/aggregate-rows';
import type { AggregateStreams } from '../mapping/aggregate-streams';
import type { Appender, StreamChange } from '../repositories/event-sourced-repository';
import { NO_STREAM } from '../event-store/event-store';
import type { SqlEventStore } from '../event-store/sql/sql-event-store';
import { storeBehind } from './store-behind';

/** For streams that live in the same database as the rows: one transaction does it all. */
export class EmbeddedAppender<A extends Aggregate> implements Appender<MementoOf<A>> {
  readonly isAtomic = true;

  constructor(
    private readonly streams: AggregateStreams<A>,
    private readonly rows: AggregateRows<MementoOf<A>>,
    private readonly store: SqlEventStore,
  ) {}

  async append(change: StreamChange<MementoOf<A>>): Promise<void> {
    try {
      await this.#commit(change, change.before);
    } catch (error) {
      if (!(error instanceof WriteConflict)) throw error;
      // The streams are the truth: rows that someone has changed by hand must not stop a write.
      const { id } = change.after;
      const row = await this.rows.load(id);
      const head = await this.streams.head(id);
      const lostRace = (head?.revision ?? NO_STREAM) !== change.expectedRevision;
      if (lostRace || row?.version === change.before?.version) throw error;
      if (row && row.version > (head?.version ?? -1)) {
        throw storeBehind(this.streams.nameOf(id), row.version, head?.version);
      }
      await this.#commit(change, row);
    }
  }

  #commit(
    { expectedRevision, events, after }: StreamChange<MementoOf<A>>,
    row: MementoOf<A> | undefined,
  ): Promise<void> {
    return this.rows.database.commit(after.id, [
      ...this.rows.writes(row, after),
      this.store.appendWrite(this.streams.nameOf(after.id), expectedRevision, events),
      ...keepReceipt(events[0].metadata.receipt, after.id, events[0]),
    ]);
  }
}
