import type { Lookup } from '../database/batching/batched-lookup';
import type { Database } from '../database/database';
import { deleter, inserter, type Write } from '../database/operation';
import { UnrecordedChangeEntity } from './unrecorded-change.entity';

const insert = inserter(UnrecordedChangeEntity);
const remove = deleter(UnrecordedChangeEntity, ['stream']);

/**
 * The version from which an aggregate has changed under `state`, where it leaves no events. Without
 * it, rows that went on from their stream's end look like rows that went on from an old backup.
 */
export class UnrecordedChanges {
  readonly #byStream: Lookup<{ stream: string }, UnrecordedChangeEntity>;

  constructor(database: Database) {
    this.#byStream = database.lookupBy(UnrecordedChangeEntity, 'stream');
  }

  async after(stream: string): Promise<number | undefined> {
    return (await this.#byStream({ stream }))[0]?.afterVersion;
  }

  mark(stream: string, afterVersion: number): Write {
    return insert([{ stream, afterVersion }]);
  }

  clear(stream: string): Write {
    return remove([{ stream }]);
  }
}
