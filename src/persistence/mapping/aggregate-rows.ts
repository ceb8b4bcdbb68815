import { type FindOptionsWhere, IsNull, MoreThan, Not } from 'typeorm';
import type { Memento } from '../../kernel';
import type { Lookup } from '../database/batching/batched-lookup';
import { untilNoConflict } from '../database/conflicts';
import type { Database } from '../database/database';
import type { EntityClass, Write } from '../database/operation';
import { pagesOf } from '../database/orm/pages';
import { streamName } from './aggregate-streams';
import { AggregateTables } from './aggregate-tables';
import { type AggregateType, erasedAtOf } from './aggregate-type';
import { erasureIsDue } from './unfinished-erasures';

const SCAN_PAGE = 1000;

/** The columns that the main entity of every aggregate has. */
export interface RootRow {
  id: string;
  version: number;
  updatedAt: string;
  /** Of an aggregate that can be erased. */
  erasedAt?: string | null;
}

/** One kind of aggregate as rows. A subclass supplies the mapping, both ways. */
export abstract class AggregateRows<M extends Memento<object>> {
  readonly #versions: Lookup<Pick<RootRow, 'id'>, Pick<RootRow, 'version' | 'updatedAt'>>;
  readonly #tables: AggregateTables;

  constructor(
    readonly database: Database,
    private readonly type: Pick<AggregateType, 'category' | 'erasure'>,
    private readonly root: EntityClass<RootRow>,
  ) {
    this.#versions = database.lookupBy(root, 'id', ['version', 'updatedAt']);
    this.#tables = new AggregateTables(database, root);
  }

  /**
   * The writes that turn the stored `before` into `after`. They must insert the main row, or update
   * it on condition of its version: that is what decides between racing writers.
   */
  protected abstract rowWrites(before: M | undefined, after: M): Write[];

  /** Whatever brings the rows an erasure, be it a request, a catch-up or an import, comes by here. */
  writes(before: M | undefined, after: M): Write[] {
    const writes = this.rowWrites(before, after);
    if (!erasedAtOf(after.state) || erasedAtOf(before?.state)) return writes;
    return [...writes, erasureIsDue(streamName(this.type, after.id))];
  }

  /** As `writes`, for rows that someone may have tampered with: it writes every column and child. */
  rewrite(before: M | undefined, after: M): Write[] {
    const whole = this.writes(undefined, after);
    const others = before ? this.writes(before, after) : whole;
    return [
      ...this.#tables.replace(after.id, before?.version, whole),
      ...others.filter((write) => !this.#tables.owns(write)),
    ];
  }

  /** The columns, such as a search key, that are not what the mapping makes of what it reads. */
  async staleColumns(loaded: M): Promise<string[]> {
    const columns = await this.#tables.differences(loaded.id, this.writes(undefined, loaded));
    // A change that came between the two reads has written them anew.
    return columns.length > 0 && (await this.versionOf(loaded.id)) === loaded.version
      ? columns
      : [];
  }

  /** Writes the rows again from what they say, if any column is stale. Tells whether it did. */
  refresh(id: string, { always = false } = {}): Promise<boolean> {
    return untilNoConflict(async () => {
      const row = await this.load(id);
      if (!row || (!always && (await this.staleColumns(row)).length === 0)) return false;
      await this.database.commit(id, this.rewrite(row, row));
      return true;
    });
  }

  /** Reads the aggregate in one statement. */
  protected abstract read(id: string): Promise<M | undefined>;

  async load(id: string): Promise<M | undefined> {
    if (this.database.dialect.statementSeesOneSnapshot) return this.read(id);
    // A writer locks the main row first, so one version before and after means no commit between.
    for (let before = await this.versionOf(id); before !== undefined;) {
      const memento = await this.read(id);
      const after = await this.versionOf(id);
      if (after === before) return memento;
      before = after;
    }
    return undefined;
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
    const rows = await this.database.read((manager) =>
      manager.find(this.root, { select: { id: true }, where, order: { id: 'ASC' }, take: limit }),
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
}
