import { UnreadableStream } from '../../application/store-errors';
import type { Aggregate, MementoOf } from '../mapping/aggregate-type';
import { untilNoConflict } from '../database/conflicts';
import { FeedPositions } from './feed-positions';
import { inParts } from './in-parts';
import type { AggregateRows } from '../mapping/aggregate-rows';
import type { AggregateStreams } from '../mapping/aggregate-streams';

/** Brings the read model up to date with streams that live outside the database. */
export class Projector<A extends Aggregate> {
  readonly #feed: string;

  constructor(
    private readonly streams: AggregateStreams<A>,
    private readonly rows: AggregateRows<MementoOf<A>>,
    storeId: string,
  ) {
    this.#feed = `${storeId}/${streams.type.category}`;
  }

  /** Moves rows forward only, so it can be repeated, and can race with other writers. */
  project(id: string): Promise<void> {
    return untilNoConflict(async () => {
      const row = await this.rows.load(id);
      const truth = (await this.streams.load(id))?.aggregate.memento;
      if (!truth || (row && row.version >= truth.version)) return;
      await this.rows.database.commit(id, this.rows.writes(row, truth));
    });
  }

  /**
   * Projects the next page of the store's feed, and tells whether there is more. The position is
   * kept beside the rows, so a database that is restored from a backup catches up by itself.
   */
  async catchUp(onUnreadable: (error: UnreadableStream) => void): Promise<boolean> {
    const { streams, rows } = this;
    const reached = await new FeedPositions(rows.database).get(this.#feed);
    const page = await streams.store.feed(streams.type.category, reached);
    const ids = [...new Set(page.entries.map(({ stream }) => streams.idOf(stream)))];
    await inParts(ids, streams.store.concurrency, async (id) => {
      try {
        const [head, projected] = await Promise.all([streams.head(id), rows.versionOf(id)]);
        if (head && head.version > (projected ?? -1)) await this.project(id);
      } catch (error) {
        if (!(error instanceof UnreadableStream)) throw error;
        onUnreadable(error);
      }
    });
    if (page.position !== reached) await this.resumeAt(page.position);
    return !page.atEnd;
  }

  async resumeAt(position: string | undefined): Promise<void> {
    await new FeedPositions(this.rows.database).set(this.#feed, position);
  }
}
