import { unlessConflict } from '../database/conflicts';
import type { Database } from '../database/database';
import { deleter, inserter } from '../database/operation';
import { Table } from '../database/table';

export const feedPositionsTable = new Table<{ feed: string; reached: string }>('feed_positions', {
  key: ['feed'],
  columns: { feed: 'code', reached: 'code' },
});

const insert = inserter(feedPositionsTable);
const remove = deleter(feedPositionsTable, ['feed']);

/** How far the rows have followed each feed. It is kept beside them, and so restored with them. */
export class FeedPositions {
  constructor(private readonly database: Database) {}

  async get(feed: string): Promise<string | undefined> {
    const [stored] = await this.database.select(feedPositionsTable, (query) =>
      query.where('t.feed = :feed', { feed }),
    );
    return stored?.reached;
  }

  async set(feed: string, position: string | undefined): Promise<void> {
    const rows = position === undefined ? [] : [{ feed, reached: position }];
    await unlessConflict(this.database.commit(feed, [remove([{ feed }]), insert(rows)]));
  }
}
