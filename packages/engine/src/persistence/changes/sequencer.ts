import { randomUUID } from 'node:crypto';
import type { ChangeEntry } from '../../kernel/change-feed';
import { untilNoConflict } from '../database/conflicts';
import type { Database } from '../database/database';
import { deleter, inserter, updater } from '../database/operation';
import { ChangeBoundsEntity } from './change-bounds.entity';
import { BOUNDS_ROW, type ChangeTables } from './change-tables';
import { ChangeEntity } from './change.entity';
import { PendingChangeEntity } from './pending-change.entity';

const PAGE = 1000;

const insert = inserter(ChangeEntity);
// SQLite uses a number again, so this must not take a new entry for a repeat that is gone.
const removePending = deleter(PendingChangeEntity, ['seq', 'id'], { required: true });
const moveHead = updater(ChangeBoundsEntity, {
  set: ['headPosition', 'headMark'],
  expect: 'headMark',
});

/**
 * Gives entries their positions, after they are committed. One that commits late thus gets a late
 * position, and no reader can have passed it. Any instance may do this: each page is conditional on
 * the feed's head, so positions commit in order.
 */
export class Sequencer {
  #running: Promise<unknown> = Promise.resolve();
  #next: Promise<boolean> | undefined;

  constructor(
    private readonly database: Database,
    private readonly tables: ChangeTables,
  ) {}

  /**
   * Covers all that was committed before the call, and tells whether anything was waiting. Callers
   * that come together share one run.
   */
  catchUp(): Promise<boolean> {
    return (this.#next ??= this.#running.then(() => {
      const run = this.#numberAll();
      [this.#next, this.#running] = [undefined, run.catch(() => undefined)];
      return run;
    }));
  }

  /**
   * An aggregate's next change is begun after its last is committed. So whatever precedes an entry up to
   * `last` was committed before the pages are read, even where a read sees no single snapshot.
   */
  async #numberAll(): Promise<boolean> {
    const last = await this.database.read((manager) => manager.maximum(PendingChangeEntity, 'seq'));
    if (last === null) return false;
    while (await untilNoConflict(() => this.#numberPage(last)));
    return true;
  }

  async #numberPage(last: number): Promise<boolean> {
    const { head } = await this.tables.bounds();
    const pending = await this.database.findWhole(PendingChangeEntity, (query) =>
      query.where('t.seq <= :last', { last }).orderBy('t.seq').limit(PAGE),
    );
    if (pending.length === 0) return false;

    const [mark, addedAt] = [randomUUID(), new Date().toISOString()];
    const rows = (await this.#withoutRepeats(pending)).map((entry, n) => {
      const position = head.position + 1 + n;
      return { position, mark, entry, occurredAt: entry.occurredAt, addedAt };
    });
    const end = rows.at(-1) ?? head;
    await this.database.commitAlone([
      moveHead([
        { ...BOUNDS_ROW, expected: head.mark, headPosition: end.position, headMark: end.mark },
      ]),
      removePending(pending),
      insert(rows),
    ]);
    return pending.length === PAGE;
  }

  async #withoutRepeats(pending: readonly PendingChangeEntity[]): Promise<ChangeEntry[]> {
    const unseen = new Set(pending.map(({ entry }) => entry.id));
    const recovered = pending.filter(({ isRecovered }) => isRecovered);
    await Promise.all(
      recovered.map(async ({ entry }) => (await this.tables.has(entry)) && unseen.delete(entry.id)),
    );
    return pending.map(({ entry }) => entry).filter(({ id }) => unseen.delete(id));
  }
}
