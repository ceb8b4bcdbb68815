import { LessThanOrEqual, MoreThanOrEqual } from 'typeorm';
import { type ChangeCursor, type ChangeEntry, CursorExpired } from '../../kernel/change-feed';
import type { Lookup } from '../database/batching/batched-lookup';
import { unlessConflict } from '../database/conflicts';
import type { Database } from '../database/database';
import { deleter, inserter, updater, type Write } from '../database/operation';
import { ChangeBoundsEntity } from './change-bounds.entity';
import { ChangeEntity } from './change.entity';
import { PendingChangeEntity } from './pending-change.entity';

export const BOUNDS_ROW = { id: 1 };
const SWEEP_PAGE = 1000;

const insertPending = inserter<PendingChangeEntity, 'seq'>(PendingChangeEntity);
const remove = deleter(ChangeEntity, ['position']);
const moveSwept = updater(ChangeBoundsEntity, {
  set: ['sweptPosition', 'sweptMark', 'completeAfter'],
  expect: 'sweptPosition',
});

/** To be committed with the rows. An aggregate that is not in the feed has no entry to give. */
export function enqueueEntry(entry: ChangeEntry | undefined, isRecovered = false): Write[] {
  return entry ? [insertPending([{ id: entry.id, entry, isRecovered }])] : [];
}

export interface Bounds extends Pick<ChangeBoundsEntity, 'completeAfter'> {
  readonly head: ChangeCursor;
  /** The place before the oldest entry that is kept. */
  readonly swept: ChangeCursor;
}

export function isSameCursor(a: ChangeCursor, b: ChangeCursor | undefined): boolean {
  return a.position === b?.position && a.mark === b.mark;
}

/** The entries that have a position. */
export class ChangeTables {
  readonly #bounds: Lookup<{ id: number }, ChangeBoundsEntity>;
  readonly #byTime: Lookup<{ occurredAt: string }, Pick<ChangeEntity, 'entry'>>;

  constructor(private readonly database: Database) {
    this.#bounds = database.lookupBy(ChangeBoundsEntity, 'id');
    this.#byTime = database.lookupBy(ChangeEntity, 'occurredAt', ['entry']);
  }

  async bounds(): Promise<Bounds> {
    const row = (await this.#bounds(BOUNDS_ROW))[0]!;
    return {
      head: { position: row.headPosition, mark: row.headMark },
      swept: { position: row.sweptPosition, mark: row.sweptMark },
      completeAfter: row.completeAfter,
    };
  }

  async has({ id, occurredAt }: ChangeEntry): Promise<boolean> {
    return (await this.#byTime({ occurredAt })).some(({ entry }) => entry.id === id);
  }

  /** Fails with `CursorExpired` unless the cursor names a kept entry, or the last one swept. */
  async after(cursor: ChangeCursor, limit: number): Promise<ChangeEntity[]> {
    const rows = await this.#after(cursor, limit);
    if (rows) return rows;
    // A standby may only have yet to get that far. It is no longer one once it takes a write.
    if (cursor.position > (await this.bounds()).head.position) await this.database.commitAlone([]);
    const again = await this.#after(cursor, limit);
    if (!again) throw new CursorExpired();
    return again;
  }

  async #after(cursor: ChangeCursor, limit: number): Promise<ChangeEntity[] | undefined> {
    const rows = await this.from(cursor.position, limit + 1);
    if (isSameCursor(cursor, rows[0])) rows.shift();
    else if (!isSameCursor(cursor, (await this.bounds()).swept)) return undefined;
    // On SQL Server a read can overlap a commit and miss part of it, so it ends at a gap.
    return rows.filter(({ position }, n) => n < limit && position === cursor.position + 1 + n);
  }

  from(position: number, limit: number): Promise<ChangeEntity[]> {
    return this.database.read((manager) =>
      manager.find(ChangeEntity, {
        where: { position: MoreThanOrEqual(position) },
        order: { position: 'ASC' },
        take: limit,
      }),
    );
  }

  /** The place before the first entry of that time or later. */
  async cursorBefore(time: string): Promise<ChangeCursor> {
    const { head, swept } = await this.bounds();
    const first = await this.database.scan((manager) =>
      manager.minimum(ChangeEntity, 'position', {
        occurredAt: MoreThanOrEqual(time),
        position: LessThanOrEqual(head.position),
      }),
    );
    if (first === null) return head;
    const [row] = await this.from(first - 1, 1);
    return row?.position === first - 1 ? { position: row.position, mark: row.mark } : swept;
  }

  /** Removes one page from the feed's beginning, and tells whether there may be more. */
  async sweep(addedBefore: string): Promise<boolean> {
    const { swept, completeAfter } = await this.bounds();
    const page = await this.from(swept.position + 1, SWEEP_PAGE);
    const firstKept = page.findIndex(({ addedAt }) => addedAt >= addedBefore);
    const old = firstKept < 0 ? page : page.slice(0, firstKept);
    const last = old.at(-1);
    if (!last) return false;
    const bounds = {
      ...BOUNDS_ROW,
      expected: swept.position,
      sweptPosition: last.position,
      sweptMark: last.mark,
      completeAfter: [completeAfter, ...old.map(({ occurredAt }) => occurredAt)].sort().at(-1)!,
    };
    await unlessConflict(this.database.commit('changes', [moveSwept([bounds]), remove(old)]));
    return old.length === SWEEP_PAGE;
  }
}
