import { stat, statfs } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { CannotWrite } from '../../errors';

const MIB = 1024 * 1024;
/** Enough for the write-ahead log to reach the 40 MB at which it starts over, and for new rows. */
const MOST_RESERVED = 64 * MIB;
const LEAST_RESERVED = 8 * MIB;
const SHRINK_ATTEMPTS = 5;
const SHRINK_PAUSE_MS = 50;

/** The room on a SQLite file's disk. The file is never opened here: closing it would drop its locks. */
export class SqliteRoom {
  /** @param value Runs a statement, and gives its first value. */
  constructor(
    private readonly path: string,
    private readonly value: (sql: string) => Promise<unknown>,
  ) {}

  /** What the file takes once the log has been copied into it. */
  async size(): Promise<number> {
    return Number(
      await this.value('SELECT page_count * page_size FROM pragma_page_count, pragma_page_size'),
    );
  }

  /** Fails unless `work` can take so many bytes, and still leave room for requests. */
  async require(work: string, bytes: number): Promise<void> {
    const [size, file, disk] = [await this.size(), await stat(this.path), await statfs(this.path)];
    const reserved = Math.min(MOST_RESERVED, Math.max(LEAST_RESERVED, size / 4));
    const stillInLog = Math.max(0, size - file.size);
    const [needed, free] = [bytes + stillInLog + reserved, disk.bavail * disk.bsize];
    if (needed <= free) return;
    throw new CannotWrite(
      `${work} needs ${Math.ceil(needed / MIB)} MiB on the disk of ${this.path}, of which ` +
        `${Math.ceil(reserved / MIB)} MiB are kept for requests, and ${Math.floor(free / MIB)} MiB are free.`,
    );
  }

  /** As `require`, outside a transaction, where the log can first give back what it takes. */
  make(work: string, bytes: number): Promise<void> {
    return this.require(work, bytes).catch(async () => {
      await this.shrinkLog();
      return this.require(work, bytes);
    });
  }

  /**
   * The log keeps the size of its largest transaction, even of one that was rolled back. This does
   * what it can: a long read may be in the way, or a disk with no room for the log's pages.
   */
  async shrinkLog(): Promise<void> {
    for (let attempt = 0; attempt < SHRINK_ATTEMPTS; attempt++) {
      const isBusy = await this.value('PRAGMA wal_checkpoint(TRUNCATE)').catch(() => false);
      if (!isBusy) return;
      await sleep(SHRINK_PAUSE_MS);
    }
  }
}
