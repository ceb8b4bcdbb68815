import { type FindOptionsWhere, IsNull, MoreThan, Not } from 'typeorm';
import type { Memento } from '../../kernel/aggregate-root';
import { BlockedRows, UnreadableRows } from '../../kernel/errors';
import { erasedAtOf } from '../../kernel/personal';
import type { Lookup } from '../database/batching/batched-lookup';
import { untilNoConflict } from '../database/conflicts';
import type { Database } from '../database/database';
import { DamagedJson, DuplicateKey, RowRefused } from '../database/errors';
import type { EntityClass, Write } from '../database/operation';
import { pagesOf } from '../database/orm/pages';
import { streamName } from '../event-store/event-store';
import { AggregateTables } from './aggregate-tables';
import { cannotBeStored, firstDifference } from './plain-data';
import type { Projection, ProjectionType } from './projections/projection';
import { Projections } from './projections/projections';
import { RowsInMemory } from './rows-in-memory';
import { erasureIsDue } from './unfinished-erasures';

const SCAN_PAGE = 1000;
const MAPPING_LOSES_IT =
  'it would be read back as another value. `rowWrites` must write every change, `toMemento` must ' +
  'sort the children, and a time must be in UTC with milliseconds';

/** The columns that the main entity of every aggregate has. */
export interface RootRow {
  id: string;
  version: number;
  updatedAt: string;
  /** Of an aggregate that can be erased. */
  erasedAt?: string | null;
}

/** An aggregate as it was read: its main entity with the children, and what the mapping makes of it. */
export interface Stored<M> {
  readonly entity: RootRow;
  readonly memento: M;
}

/** The `writes` or the `rewrite` of one aggregate, whose rows were `before` when they were read. */
export interface RowChange<M> {
  readonly id: string;
  readonly before: M | undefined;
  readonly writes: readonly Write[];
}

/** One kind of aggregate as rows. A subclass supplies the mapping, both ways. */
export abstract class AggregateRows<M extends Memento<object>> {
  readonly projections: Projections<M>;
  readonly #whole: Lookup<Pick<RootRow, 'id'>, RootRow>;
  readonly #versions: Lookup<Pick<RootRow, 'id'>, Pick<RootRow, 'version' | 'updatedAt'>>;
  readonly #erasures: Lookup<Pick<RootRow, 'id'>, Pick<RootRow, 'erasedAt'>>;
  readonly #tables: AggregateTables;
  readonly #inMemory: RowsInMemory;

  constructor(
    readonly database: Database,
    private readonly type: {
      readonly category: string;
      readonly erasure?: object;
      readonly projections: readonly ProjectionType[];
    },
    readonly root: EntityClass<RootRow>,
  ) {
    this.projections = new Projections<M>(database, type.projections);
    this.#whole = database.lookupBy(root, 'id');
    this.#versions = database.lookupBy(root, 'id', ['version', 'updatedAt']);
    this.#erasures = database.lookupBy(root, 'id', ['erasedAt']);
    this.#tables = new AggregateTables(database, root);
    this.#inMemory = new RowsInMemory(database.dataSource, root);
  }

  /**
   * The writes that turn the stored `before` into `after`. They must insert the main row, or update
   * it on condition of its version: that is what decides between racing writers.
   */
  protected abstract rowWrites(before: M | undefined, after: M): Write[];

  /** From the main entity, whose one-to-many relations have been read with it. */
  protected abstract toMemento(entity: RootRow): M;

  writes(before: M | undefined, after: M): Write[] {
    const writes = this.#ownWrites(before, after);
    // A table that is being filled may hold personal rows that `before` does not account for.
    const how = before && isErasure(before, after) ? 'rewrite' : 'writes';
    for (const projection of this.projections.all) writes.push(...projection[how](before, after));
    return writes;
  }

  /** As `writes`, for rows that someone may have tampered with: it writes every column and child. */
  rewrite(before: M | undefined, after: M): Write[] {
    const whole = this.#ownWrites(undefined, after);
    const others = before ? this.#ownWrites(before, after) : whole;
    return [
      ...this.#tables.replace(after.id, before?.version, whole),
      ...others.filter((write) => !this.#tables.owns(write)),
      ...this.projections.all.flatMap((projection) => projection.rewrite(before, after)),
    ];
  }

  /** Fails unless the main row is still at this version, and writes these of its properties again. */
  touch(memento: M, properties: readonly string[]): Write {
    return this.#tables.touch(this.rowWrites(undefined, memento), properties);
  }

  /** Refuses a state that would be read back as another, after this change or after a rebuild. */
  checkMapping(before: M | undefined, after: M): void {
    const check = (...commits: Write[][]): void => {
      const entity = this.#inMemory.after(...commits) as RootRow;
      const { state } = this.toMemento(this.#tables.sortChildren(entity));
      const path = firstDifference(after.state, state);
      if (path) throw cannotBeStored('the rows', MAPPING_LOSES_IT, path);
    };
    check(this.rowWrites(undefined, after));
    if (before) check(this.rowWrites(undefined, before), this.rowWrites(before, after));
  }

  /**
   * Commits the writes to an aggregate's rows, with others `alongside`. It fails with `RowRefused` if
   * the database will not take those rows, and with `WriteConflict` only if it has lost a race.
   */
  async commit(change: RowChange<M>, alongside: readonly Write[] = []): Promise<void> {
    try {
      await this.database.commit(change.id, [...change.writes, ...alongside]);
    } catch (error) {
      if (error instanceof DuplicateKey) await this.projections.refuseTaken(change.writes);
      // The key may be one of those alongside, such as an idempotency key. The rows alone will tell.
      if (await this.#isDuplicateWithoutRace(error, change)) await this.#rehearse(change);
      throw error;
    }
  }

  /** Fails as `commit` would, and stores nothing. */
  async rehearse(change: RowChange<M>): Promise<void> {
    await this.projections.refuseTaken(change.writes);
    await this.#rehearse(change);
  }

  /** The columns and the projections that are not what the mapping makes of the state that it reads. */
  async staleColumns(stored: Stored<M>): Promise<string[]> {
    const { id, version } = stored.memento;
    if ((await this.#stale(stored, [])).length === 0) return [];
    // Each table is a read of its own, so a save or a fill may have come between them.
    const unfilled = await this.projections.unfilled();
    const again = await this.read(id);
    const stale = again ? await this.#stale(again, unfilled) : [];
    return (await this.versionOf(id)) === version ? stale : [];
  }

  protected differingColumns({ entity, memento }: Stored<M>): string[] {
    return this.#tables.differences(entity, this.rowWrites(undefined, memento));
  }

  /** Writes the rows again from what they say, if any column is stale. Tells whether it did. */
  refresh(id: string): Promise<boolean> {
    return untilNoConflict(async () => {
      const stored = await this.read(id);
      if (!stored || (await this.staleColumns(stored)).length === 0) return false;
      const { memento: before } = stored;
      await this.commit({ id, before, writes: this.rewrite(before, before) }).catch(
        (error: unknown) => {
          if (!(error instanceof RowRefused)) throw error;
          throw new BlockedRows(
            `The rows of ${this.type.category} ${id} cannot be written again: ${error.message}.`,
          );
        },
      );
      return true;
    });
  }

  async load(id: string): Promise<M | undefined> {
    return (await this.read(id))?.memento;
  }

  /** Fails with `UnreadableRows` if they are damaged, or the mapping cannot read them. */
  async read(id: string): Promise<Stored<M> | undefined> {
    let entity: RootRow | undefined;
    try {
      [entity] = await (this.database.dialect.statementSeesOneSnapshot
        ? this.#whole({ id })
        : this.#wholeOfOneVersion(id));
      return entity && { entity, memento: this.toMemento(this.#tables.sortChildren(entity)) };
    } catch (error) {
      if (!entity && !(error instanceof DamagedJson)) throw error;
      throw new UnreadableRows(
        `The rows of ${this.type.category} ${id} cannot be read: ${(error as Error).message}`,
        { cause: error },
      );
    }
  }

  /** The columns that every main entity has. They can be read even if the rest cannot. */
  async rootOf(id: string): Promise<RootRow | undefined> {
    const only = ['id', 'version', 'updatedAt', 'erasedAt'] as const;
    const [row] = await this.database.findSome(
      this.root,
      this.type.erasure ? only : only.slice(0, -1),
      (query) => query.where({ id }),
    );
    return row;
  }

  async erasedAt(id: string): Promise<string | undefined> {
    return this.type.erasure && erasedAtOf((await this.#erasures({ id }))[0]);
  }

  async versionOf(id: string): Promise<number | undefined> {
    return (await this.#versions({ id }))[0]?.version;
  }

  /** Together, its version and its time tell an aggregate's last change from any other. */
  async stampOf(id: string): Promise<Pick<M, 'version' | 'updatedAt'> | undefined> {
    const [row] = await this.#versions({ id });
    return row && { version: row.version, updatedAt: row.updatedAt };
  }

  count(): Promise<number> {
    return this.database.scan((manager) => manager.count(this.root));
  }

  /** A page of all ids, deleted aggregates included, in the engine's own order. */
  async idsAfter(after: string | undefined, limit: number): Promise<string[]> {
    const where = after ? { id: MoreThan(after) } : {};
    const rows = await this.database.findSome(this.root, ['id'], (query) =>
      query.where(where).orderBy('t.id').limit(limit),
    );
    return rows.map(({ id }) => id);
  }

  /** In pages. It scans the table. */
  async *idsWhere<Row extends RootRow>(where: FindOptionsWhere<Row>): AsyncGenerator<string[]> {
    const pages = pagesOf<RootRow>({ where, take: SCAN_PAGE }, (page) =>
      this.database.scan((manager) =>
        manager.find<RootRow>(this.root, { ...page, select: { id: true } }),
      ),
    );
    for await (const rows of pages) yield rows.map(({ id }) => id);
  }

  erasedIds(): AsyncIterable<string[]> | Iterable<string[]> {
    return this.type.erasure ? this.idsWhere<RootRow>({ erasedAt: Not(IsNull()) }) : [];
  }

  /** Scans the table: an index for this would cost every write, and serve only a start-up. */
  async lastChangedIds(limit: number): Promise<string[]> {
    const rows = await this.database.scan((manager) =>
      manager.find(this.root, { select: { id: true }, order: { updatedAt: 'DESC' }, take: limit }),
    );
    return rows.map(({ id }) => id);
  }

  /** Whatever brings the rows an erasure, be it a request, a catch-up or an import, comes by here. */
  #ownWrites(before: M | undefined, after: M): Write[] {
    const due = isErasure(before, after) ? [erasureIsDue(streamName(this.type, after.id))] : [];
    return [...this.rowWrites(before, after), ...due];
  }

  async #stale(stored: Stored<M>, unfilled: readonly Projection<M>[]): Promise<string[]> {
    const awaited = this.#tables.namesOf(unfilled.flatMap(({ type }) => type.mainColumns ?? []));
    const filled = this.projections.all.filter((projection) => !unfilled.includes(projection));
    return [
      ...this.differingColumns(stored).filter((name) => !awaited.includes(name)),
      ...(await this.projections.stale(stored.memento, filled)).map(({ table }) => table),
    ];
  }

  /** Without the claims to unique values: one that is held for a moment is no reason to refuse. */
  async #rehearse(change: RowChange<M>): Promise<void> {
    try {
      await this.database.rehearse(this.projections.withoutClaims(change.writes));
    } catch (error) {
      if (!(await this.#isDuplicateWithoutRace(error, change))) throw error;
      throw new RowRefused((error as DuplicateKey).message);
    }
  }

  /** Whoever wins a race for an aggregate changes the version of its main row. */
  async #isDuplicateWithoutRace(error: unknown, { id, before }: RowChange<M>): Promise<boolean> {
    return error instanceof DuplicateKey && (await this.versionOf(id)) === before?.version;
  }

  /** A writer locks the main row first, so one version before and after means no commit between. */
  async #wholeOfOneVersion(id: string): Promise<RootRow[]> {
    for (let before = await this.versionOf(id); before !== undefined;) {
      const found = await this.#whole({ id });
      const after = await this.versionOf(id);
      if (after === before) return found;
      before = after;
    }
    return [];
  }
}

function isErasure(before: Memento<object> | undefined, after: Memento<object>): boolean {
  return erasedAtOf(after.state) !== undefined && erasedAtOf(before?.state) === undefined;
}
