import { unlessConflict } from '../database/conflicts';
import type { Database } from '../database/database';
import { FeedPositionEntity } from './feed-position.entity';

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
    const write = this.database.transaction(async (manager) => {
      await manager.delete(FeedPositionEntity, { feed });
      if (position !== undefined)
        await manager.insert(FeedPositionEntity, { feed, reached: position });
    });
    await unlessConflict(write);
  }
}
