import type { Memento } from '../../domain/aggregate-root';
import type { Lookup } from '../database/batched-lookup';
import type { Database } from '../database/database';
import type { Write } from '../database/operation';
import { type AnyTable, Table } from '../database/table';

/** The columns that the main table of every aggregate has. */
export interface RootRow {
  id: string;
  version: number;
  updated_at: string;
}

/** One kind of aggregate as rows. A subclass supplies the mapping, both ways. */
export abstract class AggregateRows<M extends Memento<object>> {
  readonly #root: Table<RootRow>;
  readonly #versions: Lookup<Pick<RootRow, 'id'>, Pick<RootRow, 'version' | 'updated_at'>>;

  constructor(
    readonly database: Database,
    table: AnyTable,
  ) {
    this.#root = new Table(table.name, {
      key: ['id'],
      columns: { id: 'uuid', version: 'int', updated_at: 'time' },
    });
    this.#versions = database.lookupBy(this.#root, 'id', ['version', 'updated_at']);
  }

  /**
   * The writes that turn the stored `before` into `after`. They must insert the main row, or update
   * it on condition of its version: that is what decides between racing writers.
   */
  abstract writes(before: M | undefined, after: M): Write[];

  /** As `writes`, for rows that someone may have tampered with: it also clears orphaned children. */
  rewrite(before: M | undefined, after: M): Write[] {
    return this.writes(before, after);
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
    return row && { version: row.version, updatedAt: row.updated_at };
  }

  count(): Promise<number> {
    return this.database.total(this.#root, 'COUNT(*)');
  }

  /** A page of all ids, deleted aggregates included, in the engine's own order. */
  async idsAfter(after: string | undefined, limit: number): Promise<string[]> {
    const rows = await this.database.select(
      this.#root,
      (query) =>
        (after ? query.where('t.id > :after', { after }) : query).orderBy('t.id').limit(limit),
      { only: ['id'] },
    );
    return rows.map(({ id }) => id);
  }

  /** Scans the table: an index for this would cost every write, and serve only a start-up. */
  async lastChangedIds(limit: number): Promise<string[]> {
    const rows = await this.database.select(
      this.#root,
      (query) => query.orderBy('t.updated_at', 'DESC').limit(limit),
      { only: ['id'], slow: true },
    );
    return rows.map(({ id }) => id);
  }
}
