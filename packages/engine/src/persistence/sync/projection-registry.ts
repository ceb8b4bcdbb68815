import { hash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type EntityManager, type EntityMetadata, type QueryRunner, Table } from 'typeorm';
import { OperatorError, StoreUnavailable } from '../../kernel/errors';
import { command } from '../config/vocabulary';
import { LockContention, OtherSchema } from '../database/errors';
import type { Database } from '../database/database';
import { evictInstances } from '../database/migrate';
import { quotedPathOf } from '../database/migrations/ddl';
import type { Aggregates } from '../mapping/aggregates';
import { ProjectionEntity } from '../mapping/projections/projection.entity';
import { FeedPositions } from './feed-positions';

type Recorded = Pick<ProjectionEntity, 'name' | 'aggregate' | 'layout' | 'code'>;

/** The note that names the set of projections which was in force before the present one. */
const PREVIOUS = 'projections/previous';
const LOCK_PAUSE_MS = 2000;

/**
 * Keeps the database's record of the projections the same as this program's. All instances must write
 * the same ones, so a change shuts the others out, as a migration does.
 */
export class ProjectionRegistry {
  /** A command leaves this off: run from the TypeScript source, its functions have another text. */
  comparesCode = false;

  constructor(
    private readonly database: Database,
    private readonly aggregates: Aggregates,
  ) {}

  /** For a process that is about to join the instances. */
  async requireSame(): Promise<void> {
    if (!this.#isSame(await this.database.read(recordedIn)))
      throw new OtherSchema(
        `The database has other indexes or projections than this program. Run the program that it was last started with, or ${command('migrate')} to take up this one's.`,
      );
  }

  async update(areOthersRunning: () => Promise<boolean>): Promise<void> {
    const recorded = await this.database.read(recordedIn);
    if (this.#isSame(recorded)) return;
    const notes = new FeedPositions(this.database);
    // In a rolling upgrade, an old instance that is restarted must not shut the new ones out.
    const isGoingBack = (await notes.get(PREVIOUS))
      ?.split(' ')
      .includes(this.#digest(this.#wanted()));
    if (isGoingBack && (await areOthersRunning()))
      throw new OperatorError(
        'The instances that are running have later indexes or projections than this program. To go back to this one, stop them first.',
      );
    await notes.set(PREVIOUS, [true, false].map((code) => this.#digest(recorded, code)).join(' '));
    const runner = this.database.dataSource.createRunnerFor('migration');
    try {
      await runner.manager.transaction(() => this.#apply(runner));
    } catch (error) {
      if (!(error instanceof LockContention)) throw error;
      await sleep(LOCK_PAUSE_MS);
      throw new StoreUnavailable(
        `the table of a projection cannot be changed yet: ${error.message}`,
      );
    } finally {
      await runner.release();
    }
  }

  async #apply(runner: QueryRunner): Promise<void> {
    const { manager } = runner;
    const [recorded, wanted] = [await recordedIn(manager), this.#wanted()];
    if (this.#isSame(recorded)) return;
    const lacks = (list: readonly Recorded[], { name, layout }: Recorded): boolean =>
      !list.some((other) => other.name === name && other.layout === layout);
    for (const old of recorded.filter((one) => lacks(wanted, one))) {
      // A table that is no longer kept up would hold on to what is later erased.
      if (old.layout) await runner.query(`DROP TABLE ${quotedPathOf(runner, old.name)}`);
      await manager.delete(ProjectionEntity, { name: old.name });
    }
    for (const { metadata, layout } of wanted.filter((one) => lacks(recorded, one)))
      if (layout) await runner.createTable(Table.create(metadata, runner.dataSource.driver));
    await evictInstances(runner);
    for (const { metadata: _metadata, root, ...one } of wanted) {
      if (recorded.some((old) => this.#isSame([old], [one]))) continue;
      const isFilled = !(await manager.exists(root));
      await manager.delete(ProjectionEntity, { name: one.name });
      await manager.insert(ProjectionEntity, { ...one, isFilled, hasDuplicates: false });
    }
    // The projections of one aggregate are filled together, so any that is under way starts again.
    await manager.update(ProjectionEntity, { isFilled: false }, { filledTo: null });
  }

  #wanted(): (Recorded & { metadata: EntityMetadata; root: EntityMetadata['target'] })[] {
    return this.aggregates.all.flatMap(({ type, rows }) =>
      type.projections.map(({ entity, code, ownsTable }) => {
        const metadata = this.database.dataSource.getMetadata(entity);
        const layout = ownsTable ? layoutOf(metadata) : null;
        const { tableName: name } = metadata;
        return { name, aggregate: type.category, layout, code, metadata, root: rows.root };
      }),
    );
  }

  #isSame(recorded: readonly Recorded[], wanted: readonly Recorded[] = this.#wanted()): boolean {
    return this.#digest(recorded) === this.#digest(wanted);
  }

  #digest(list: readonly Recorded[], withCode = this.comparesCode): string {
    const lines = list.map((one) =>
      [one.name, one.aggregate, one.layout, withCode && one.code].join(),
    );
    return hash('sha256', lines.sort().join('\n'), 'base64url');
  }
}

function recordedIn(manager: EntityManager): Promise<Recorded[]> {
  return manager.find(ProjectionEntity);
}

function layoutOf({ columns, indices, uniques }: EntityMetadata): string {
  const parts = [
    columns.map((c) => [
      c.databaseName,
      c.type,
      c.length,
      c.precision,
      c.scale,
      c.isPrimary,
      c.isNullable,
    ]),
    indices.map((index) => [
      index.name,
      index.isUnique,
      index.where,
      index.columns.map((c) => c.databaseName),
    ]),
    uniques.map((unique) => unique.columns.map((column) => column.databaseName)),
  ];
  return hash('sha256', JSON.stringify(parts), 'base64url');
}
