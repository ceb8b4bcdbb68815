import type { Aggregate, MementoOf } from '../../kernel/aggregate-store';
import { AggregateFault, BlockedRows, StoreUnavailable } from '../../kernel/errors';
import { SERVER_CHANGED } from '../database/errors';
import type { FeedEntry } from '../event-store/event-store';
import type { AggregateRows } from '../mapping/aggregate-rows';
import type { AggregateStreams } from '../mapping/aggregate-streams';
import { inBatches } from './batches';
import { BlockedAggregates } from './blocked-aggregates';
import { FeedPositions } from './feed-positions';
import type { Reconciler } from './reconciler';
import { feedPages } from './walks';

export interface Following {
  readonly signal?: AbortSignal;
  /** Every row has just been compared with its stream, so only those without rows are news. */
  readonly onlyWithoutRows?: boolean;
  /** Ends the round early, but only after a page that held nothing new. */
  isTimeUp?(): Promise<boolean>;
  onPage?(aggregates: number): void;
  onCaughtUp?(id: string): void;
  onDiverged(id: string): void;
  onFault(error: AggregateFault, id: string): void;
}

/**
 * Follows an event store's feed, and brings the rows whatever they lack. The position is kept beside
 * the rows, so a database that was restored from a backup, or was away, catches up by itself.
 */
export class Projector<A extends Aggregate> {
  readonly #positions: FeedPositions;

  constructor(
    private readonly streams: AggregateStreams<A>,
    private readonly rows: AggregateRows<MementoOf<A>>,
    private readonly reconciler: Reconciler<A>,
    private readonly storeId: () => string,
  ) {
    this.#positions = new FeedPositions(rows.database);
  }

  get #feed(): string {
    return `${this.storeId()}/${this.streams.type.category}`;
  }

  startOver(): Promise<void> {
    return this.#positions.set(this.#feed, undefined);
  }

  /**
   * Reads to the feed's end. The position stays before an aggregate that has diverged or is blocked,
   * so that the next round, or a start, finds it again.
   */
  async catchUp(following: Following): Promise<void> {
    const { database } = this.rows;
    const { serverChanges } = database;
    const blocked = new BlockedAggregates();
    let stored = await this.#positions.get(this.#feed);
    let [hasDiverged, hasNews] = [false, false];
    const align = async (id: string): Promise<void> => {
      try {
        const { winner } = await this.reconciler.align(id, ['rows']);
        hasNews ||= winner === 'stream';
        if (winner === 'stream') following.onCaughtUp?.(id);
        if (winner !== 'operator') return;
        hasDiverged = true;
        following.onDiverged(id);
      } catch (error) {
        if (!(error instanceof AggregateFault) || error instanceof BlockedRows) throw error;
        following.onFault(error, id);
      }
    };
    const follow = async ([id, entry]: [string, FeedEntry]): Promise<void> => {
      if (!(await this.#isKnown(id, entry, following))) await blocked.attempt(id, align);
    };
    for await (const { latest, position } of feedPages(this.streams, stored)) {
      hasNews = false;
      await inBatches([...latest], this.streams.store.concurrency, follow, this.streams);
      // The rows that it has compared so far may be gone with their server.
      if (database.serverChanges !== serverChanges) throw new StoreUnavailable(SERVER_CHANGED);
      const isHeldBack = hasDiverged || !blocked.isEmpty;
      if (!isHeldBack && position !== stored)
        await this.#positions.set(this.#feed, (stored = position));
      following.onPage?.(latest.size);
      if (following.signal?.aborted) return;
      if (!hasNews && !isHeldBack && (await following.isTimeUp?.())) return;
    }
    const left = await blocked.retry(align, (id) => this.reconciler.stepOn(id));
    for (const [id, fault] of left) following.onFault(fault, id);
  }

  /** Most entries are this database's own, and need no read of their stream. */
  async #isKnown(
    id: string,
    { version, occurredAt }: FeedEntry,
    following: Following,
  ): Promise<boolean> {
    const row = await this.rows.stampOf(id);
    if (row && following.onlyWithoutRows) return true;
    if (!row || version === undefined || occurredAt === undefined) return false;
    const isAtOrPast =
      row.version === version
        ? row.updatedAt === occurredAt
        : row.version > version && row.updatedAt >= occurredAt;
    return isAtOrPast && !(await this.reconciler.hasUnsent(id));
  }
}
