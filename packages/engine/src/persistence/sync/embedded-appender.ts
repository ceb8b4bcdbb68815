import type { Aggregate, MementoOf } from '../../kernel/aggregate-store';
import { WriteConflict } from '../../kernel/errors';
import { NO_STREAM } from '../event-store/event-store';
import type { SqlEventStore } from '../event-store/sql/sql-event-store';
import type { AggregateRows } from '../mapping/aggregate-rows';
import type { AggregateStreams } from '../mapping/aggregate-streams';
import type { Appender, StreamChange } from './appender';
import { insertKey } from './idempotency-keys';
import type { Reconciler } from './reconciler';
import { whyBehind } from './store-behind';

/** For streams that live in the same database as the rows: one transaction does it all. */
export class EmbeddedAppender<A extends Aggregate> implements Appender<MementoOf<A>> {
  constructor(
    private readonly streams: AggregateStreams<A>,
    private readonly rows: AggregateRows<MementoOf<A>>,
    private readonly reconciler: Reconciler<A>,
    private readonly store: SqlEventStore,
  ) {}

  async append(change: StreamChange<MementoOf<A>>): Promise<void> {
    try {
      await this.#commit(change);
    } catch (error) {
      if (!(error instanceof WriteConflict)) throw error;
      const { id } = change.after;
      const projected = await this.rows.versionOf(id);
      const head = await this.streams.head(id);
      const lostRace = (head?.revision ?? NO_STREAM) !== change.expectedRevision;
      if (lostRace || projected === change.before?.version) throw error;
      // The streams are the truth: rows that someone has changed by hand must not stop a write.
      const { winner, row } = await this.reconciler.align(id, ['rows']);
      if (row && (winner === 'rows' || winner === 'operator')) {
        throw await whyBehind(this.streams, id, row.version, head?.version);
      }
      await this.#commit(change);
    }
  }

  #commit(change: StreamChange<MementoOf<A>>): Promise<void> {
    const { expectedRevision, events, before, after, alongside } = change;
    return this.rows.commit({ id: after.id, before, writes: this.rows.writes(before, after) }, [
      this.store.appendWrite(this.streams.nameOf(after.id), expectedRevision, events),
      ...insertKey(events[0].metadata.receipt, after.id, events[0]),
      ...alongside,
    ]);
  }
}
