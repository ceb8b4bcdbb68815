import type { Lookup } from '../database/batched-lookup';
import type { Database } from '../database/database';
import { deleter, inserter, type Write } from '../database/operation';
import { Table } from '../database/table';

interface UnrecordedRow {
  stream: string;
  after_version: number;
}

export const unrecordedTable = new Table<UnrecordedRow>('unrecorded_changes', {
  key: ['stream'],
  columns: { stream: 'code', after_version: 'int' },
});

const insert = inserter(unrecordedTable);
const remove = deleter(unrecordedTable, ['stream']);

/**
 * The version from which an aggregate has changed under `state`, where it leaves no events. Without
 * it, rows that went on from their stream's end look like rows that went on from an old backup.
 */
export class UnrecordedChanges {
  readonly #byStream: Lookup<{ stream: string }, UnrecordedRow>;

  constructor(database: Database) {
    this.#byStream = database.lookupBy(unrecordedTable, 'stream');
  }

  async after(stream: string): Promise<number | undefined> {
    return (await this.#byStream({ stream }))[0]?.after_version;
  }

  mark(stream: string, afterVersion: number): Write {
    return insert([{ stream, after_version: afterVersion }]);
  }

  clear(stream: string): Write {
    return remove([{ stream }]);
  }
}
