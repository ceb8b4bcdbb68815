import { randomUUID } from 'node:crypto';
import { unlessConflict } from '../database/conflicts';
import type { Database } from '../database/database';
import { deleter, inserter, type Write } from '../database/operation';
import { pagesOf } from '../database/orm/pages';
import { UnfinishedErasureEntity } from './unfinished-erasure.entity';

/** Every erasure begins here. Once the database is clear, it falls due in each outside store. */
export const DATABASE = 'database';

export type Due = Readonly<UnfinishedErasureEntity>;

const insert = inserter(UnfinishedErasureEntity);
const remove = deleter(UnfinishedErasureEntity, ['id'], { required: true });
const PAGE = 250;

export function erasureIsDue(stream: string, place = DATABASE): Write {
  return insert([{ id: randomUUID(), place, stream }]);
}

export class UnfinishedErasures {
  constructor(private readonly database: Database) {}

  has(where: Partial<Due>): Promise<boolean> {
    return this.database.read((manager) => manager.existsBy(UnfinishedErasureEntity, where));
  }

  /** How many aggregates wait in each place. */
  async counts(): Promise<{ place: string; count: number }[]> {
    const rows = await this.database.scan((manager) =>
      manager
        .createQueryBuilder(UnfinishedErasureEntity, 'e')
        .select('e.place', 'place')
        .addSelect('COUNT(DISTINCT e.stream)', 'count')
        .groupBy('e.place')
        .orderBy('e.place')
        .getRawMany<{ place: string; count: string | number }>(),
    );
    return rows.map(({ place, count }) => ({ place, count: Number(count) }));
  }

  pages(where: Partial<Due>): AsyncIterable<Due[]> {
    return pagesOf({ where, take: PAGE }, (page) =>
      this.database.read((manager) => manager.find(UnfinishedErasureEntity, page)),
    );
  }

  /** Marks the work as done, and makes it due in the `next` places, unless someone else has. */
  async tick(done: readonly Due[], next: readonly string[] = []): Promise<void> {
    const commit = ({ id, stream }: Due): Promise<void> =>
      this.database.commit(stream, [
        remove([{ id }]),
        ...next.map((place) => erasureIsDue(stream, place)),
      ]);
    await Promise.all(done.map((due) => unlessConflict(commit(due))));
  }
}
