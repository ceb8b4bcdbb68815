/** What other systems are told of one saved change, beside what its aggregate's `changeOf` gives. */
export interface ChangeEntry {
  /** The same whenever the entry is made again, as after a restore. */
  readonly id: string;
  readonly occurredAt: string;
}

export interface ChangeCursor {
  readonly position: number;
  /** Random, so that it tells this position from the same one in a restored or another database. */
  readonly mark: string;
}

export interface ChangePage<Entry = ChangeEntry> {
  readonly changes: readonly Entry[];
  readonly next: ChangeCursor;
}

export class CursorExpired extends Error {
  override readonly name = 'CursorExpired';

  constructor() {
    super(
      'The entries after this cursor are no longer kept, or the database was restored. ' +
        'Take a new cursor with cursor=now, then read the present state again.',
    );
  }
}

export abstract class ChangeFeed<Entry = ChangeEntry> {
  /** The place after every change that has been acknowledged. */
  abstract now(): Promise<ChangeCursor>;

  /**
   * Without a cursor, from the oldest entry that is kept. While there is nothing to give, it waits
   * for as long as `keepWaiting` says; without that, it may trail the writes by a second. Fails with
   * `CursorExpired` rather than leave a gap.
   */
  abstract read(
    after: ChangeCursor | undefined,
    limit: number,
    keepWaiting?: () => boolean,
  ): Promise<ChangePage<Entry>>;

  /** Tells whether the feed has moved on from the cursor, after waiting for that. */
  abstract waitForNews(cursor: ChangeCursor, keepWaiting: () => boolean): Promise<boolean>;

  /** The places before the oldest entry that is kept, and after the newest. */
  abstract bounds(): Promise<{ readonly swept: ChangeCursor; readonly head: ChangeCursor }>;

  /** The place before the first entry of that time or later. */
  abstract before(time: string): Promise<ChangeCursor>;
}
