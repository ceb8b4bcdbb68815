import { setTimeout as sleep } from 'node:timers/promises';
import {
  type ChangeCursor,
  ChangeFeed,
  type ChangePage,
  CursorExpired,
} from '../../kernel/change-feed';
import { StoreUnavailable } from '../../kernel/errors';
import { Database } from '../database/database';
import { outsideSpans } from '../spans';
import { type Bounds, ChangeTables, isSameCursor } from './change-tables';
import { Sequencer } from './sequencer';

const POLL_MS = 50;

export class SqlChangeFeed extends ChangeFeed {
  readonly tables: ChangeTables;
  readonly sequencer: Sequencer;
  #poll: Promise<ChangeCursor> | undefined;

  constructor(database: Database) {
    super();
    this.tables = new ChangeTables(database);
    this.sequencer = new Sequencer(database, this.tables);
  }

  async now(): Promise<ChangeCursor> {
    await this.sequencer.catchUp();
    return (await this.tables.bounds()).head;
  }

  async read(
    after: ChangeCursor | undefined,
    limit: number,
    keepWaiting?: () => boolean,
  ): Promise<ChangePage> {
    if (!keepWaiting) return this.#page(after, limit);
    await this.#catchUpIfWritable();
    let page = await this.#page(after, limit);
    while (page.changes.length === 0 && (await this.waitForNews(page.next, keepWaiting))) {
      page = await this.#page(page.next, limit);
    }
    return page;
  }

  bounds(): Promise<Bounds> {
    return this.tables.bounds();
  }

  async before(time: string): Promise<ChangeCursor> {
    await this.sequencer.catchUp();
    return this.tables.cursorBefore(time);
  }

  /** All who wait share one poll. */
  async waitForNews(cursor: ChangeCursor, keepWaiting: () => boolean): Promise<boolean> {
    while (keepWaiting()) {
      this.#poll ??= outsideSpans(() => this.#nextHead()).finally(() => (this.#poll = undefined));
      if (!isSameCursor(cursor, await this.#poll)) return true;
    }
    return false;
  }

  async #nextHead(): Promise<ChangeCursor> {
    await sleep(POLL_MS);
    await this.#catchUpIfWritable();
    return (await this.tables.bounds()).head;
  }

  /** While nothing can be written, the entries that have their positions can still be read. */
  async #catchUpIfWritable(): Promise<void> {
    await this.sequencer.catchUp().catch((error: unknown) => {
      if (!(error instanceof StoreUnavailable)) throw error;
    });
  }

  async #page(after: ChangeCursor | undefined, limit: number): Promise<ChangePage> {
    const start = after ?? (await this.tables.bounds()).swept;
    try {
      const rows = await this.tables.after(start, limit);
      const { position, mark } = rows.at(-1) ?? start;
      return { changes: rows.map(({ entry }) => entry), next: { position, mark } };
    } catch (error) {
      // A sweep has moved the beginning meanwhile.
      if (!after && error instanceof CursorExpired) return this.#page(after, limit);
      throw error;
    }
  }
}
