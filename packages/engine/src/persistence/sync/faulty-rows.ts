import type { Memento } from '../../kernel/aggregate-root';
import { BlockedRows, UnreadableRows } from '../../kernel/errors';
import { RowRefused } from '../database/errors';
import type { Write } from '../database/operation';
import type { AggregateRows, RootRow, Stored } from '../mapping/aggregate-rows';

/** Reads and rewrites rows that may be unreadable, or that the database may refuse. */
export class FaultyRows<M extends Memento<object>> {
  constructor(
    private readonly rows: AggregateRows<M>,
    private readonly streamOf: (id: string) => string,
  ) {}

  /** Of rows that cannot be read, it still gives the `root`: their version, time and erasure. */
  async read(
    id: string,
  ): Promise<{ root?: RootRow; stored?: Stored<M>; unreadable?: UnreadableRows }> {
    try {
      const stored = await this.rows.read(id);
      return { root: stored?.memento, stored };
    } catch (error) {
      if (!(error instanceof UnreadableRows)) throw error;
      return { root: await this.rows.rootOf(id), unreadable: error };
    }
  }

  /** For a state that the stream holds already. Without writes `alongside`, it is only a rehearsal. */
  async rewrite(before: M | undefined, after: M, alongside?: readonly Write[]): Promise<void> {
    const change = { id: after.id, before, writes: this.rows.rewrite(before, after) };
    try {
      await (alongside ? this.rows.commit(change, alongside) : this.rows.rehearse(change));
    } catch (error) {
      if (!(error instanceof RowRefused)) throw error;
      throw new BlockedRows(
        `${this.streamOf(after.id)} is blocked: its events are stored, but the database ` +
          `refuses its rows (${error.message}). They follow once it takes them: change the value, ` +
          'or the constraint.',
      );
    }
  }
}

/** For rows that cannot be read: their own version, time and erasure, and the stream's other values. */
export function standIn<M extends Memento<object>>(
  { version, updatedAt, erasedAt }: RootRow,
  like: M,
): M {
  return { ...like, version, updatedAt, state: { ...like.state, erasedAt } };
}
