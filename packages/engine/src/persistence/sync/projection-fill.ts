import type { Memento } from '../../kernel/aggregate-root';
import { StoreUnavailable, UnreadableRows, WriteConflict } from '../../kernel/errors';
import type { Log } from '../config/log';
import { untilNoConflict } from '../database/conflicts';
import { updater } from '../database/operation';
import type { Job } from '../instances/background';
import type { Registered } from '../mapping/aggregates';
import type { Projection } from '../mapping/projections/projection';
import { ProjectionEntity } from '../mapping/projections/projection.entity';
import { UniqueIndex, ValueTaken } from '../mapping/projections/unique-index';

type Projections = readonly Projection<Memento<object>>[];

/** An aggregate can take a megabyte. */
const AT_ONCE = 64;

const setProgress = updater(ProjectionEntity, { set: ['isFilled', 'filledTo'] });
const setDuplicates = updater(ProjectionEntity, { set: ['hasDuplicates'] });

/** Writes new and changed projections for the aggregates that are stored already, beside the traffic. */
export class ProjectionFill implements Job {
  readonly everyMs = 500;
  #hasBegun = false;

  constructor(
    private readonly registered: Registered,
    private readonly log: Log,
  ) {}

  async run(): Promise<boolean> {
    const { type, rows } = this.registered;
    const unfilled = await rows.projections.unfilled();
    if (unfilled.length === 0) return false;
    const names = unfilled.map(({ table }) => table);
    const work = `Filling ${names.join(' and ')}`;
    if (!this.#hasBegun) this.log.info(`${work} from the stored ${type.category}s.`);
    this.#hasBegun = true;
    // On a disk that is nearly full this fails, is logged, and is tried again.
    await rows.database.requireRoom(work);

    const { filledTo } = await rows.database.read((manager) =>
      manager.findOneByOrFail(ProjectionEntity, { name: names[0] }),
    );
    const ids = await rows.idsAfter(filledTo ?? undefined, AT_ONCE);
    const outcomes = await Promise.allSettled(ids.map((id) => this.#fill(id, unfilled)));
    for (const [n, outcome] of outcomes.entries()) {
      if (outcome.status === 'fulfilled') continue;
      if (outcome.reason instanceof StoreUnavailable) throw outcome.reason;
      const [which, cause] = [`the ${type.category} ${ids[n]}`, (outcome.reason as Error).message];
      // Nothing can load damaged rows either. For any other cause, going on would give wrong answers.
      if (!(outcome.reason instanceof UnreadableRows))
        throw new Error(`${work} is stuck at ${which}: ${cause}`);
      this.log.error(`${work} has passed over ${which}. ${cause}`);
    }
    const progress = { isFilled: ids.length < AT_ONCE, filledTo: ids.at(-1) ?? filledTo };
    await rows.database.commit('fill', [setProgress(names.map((name) => ({ name, ...progress })))]);
    if (progress.isFilled) this.log.info(`${work} is done.`);
    return true;
  }

  /** The commit is conditional on the aggregate's version, so it cannot undo a save. */
  #fill(id: string, unfilled: Projections): Promise<void> {
    const { type, rows } = this.registered;
    const mainColumns = unfilled.flatMap((projection) => projection.type.mainColumns ?? []);
    return untilNoConflict(async () => {
      const memento = await rows.load(id);
      const stale = memento ? await rows.projections.stale(memento, unfilled) : [];
      if (!memento || stale.length + mainColumns.length === 0) return;
      const writes = [rows.touch(memento, mainColumns)];
      for (const projection of stale) {
        const rewrite = projection.rewrite(memento, memento);
        const isUnique = projection instanceof UniqueIndex;
        const taken = isUnique && (await projection.taken(projection.claimsIn(rewrite)));
        if (taken) {
          this.log.error(
            `The ${type.category} ${id} is a duplicate: ${taken.message}. Change one of them.`,
          );
          writes.push(setDuplicates([{ name: projection.table, hasDuplicates: true }]));
        }
        writes.push(...(taken ? await projection.rewriteAsDuplicate(memento) : rewrite));
      }
      // A value that has been claimed since the look above makes this a conflict.
      await rows.commit({ id, before: memento, writes }).catch((error: unknown) => {
        throw error instanceof ValueTaken ? new WriteConflict(error.message) : error;
      });
    });
  }
}
