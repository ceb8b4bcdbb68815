import { unlessConflict } from '../database/conflicts';
import type { Database } from '../database/database';
import { deleter, inserter } from '../database/operation';
import { FeedPositionEntity } from './feed-position.entity';

const insert = inserter(FeedPositionEntity);
const remove = deleter(FeedPositionEntity, ['feed']);

/** How far the rows have followed each feed. It is kept beside them, and so restored with them. */
export class FeedPositions {
  constructor(private readonly database: Database) {}

  async get(feed: string): Promise<string | undefined> {
    const stored = await this.database.read((manager) =>
      manager.findOneBy(FeedPositionEntity, { feed }),
    );
    return stored?.reached;
  }

  async set(feed: string, position: string | undefined): Promise<void> {
    const rows = position === undefined ? [] : [{ feed, reached: position }];
    await unlessConflict(this.database.commitAlone([remove([{ feed }]), insert(rows)]));
  }
}
