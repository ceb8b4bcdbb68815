import type { Memento } from '../../../kernel/aggregate-root';
import type { Lookup } from '../../database/batching/batched-lookup';
import { propertyReader } from '../../database/batching/fields';
import type { Values } from '../../database/batching/hydrator';
import type { Database } from '../../database/database';
import {
  deleter,
  type EntityClass,
  inserter,
  type Write,
  type Writer,
} from '../../database/operation';
import { isSameData } from '../plain-data';

/** A table whose rows follow from the state of one aggregate. */
export interface ProjectionDefinition<M extends Memento<object> = Memento<object>> {
  readonly entity: EntityClass;
  rows(this: void, memento: M): readonly object[];
  /** The indexed property that says whose a row is. Without it, the engine adds `aggregateId`. */
  readonly owner?: { readonly property: string; of(this: void, memento: M): string };
  /** The part of the state that `rows` reads. A save that leaves it alone does not call `rows`. */
  dependsOn?(this: void, memento: M): unknown;
  /** Raise it to have the table filled again. Without it, a change to the text of `rows` does that. */
  readonly revision?: number;
  /** Derived properties of the main entity that a fill is to write too. */
  readonly mainColumns?: readonly string[];
}

/** A projection as `defineAggregate` completes it. */
export interface ProjectionType<
  M extends Memento<object> = Memento<object>,
> extends ProjectionDefinition<M> {
  readonly owner: NonNullable<ProjectionDefinition<M>['owner']>;
  /** Changes when `rows` may give something else. */
  readonly code: string;
  /** False if the aggregate's own migrations make the table. */
  readonly ownsTable: boolean;
  /** Set if `find` can use it. */
  readonly index?: {
    readonly name: string;
    readonly isUnique: boolean;
    has(this: void, memento: M, value: string): boolean;
  };
}

/** Writes and checks one projection's rows, for one aggregate at a time. */
export class Projection<M extends Memento<object>> {
  protected readonly insert: Writer<object>;
  protected readonly stored: Lookup<Values, object>;
  readonly #removeAll: Writer<Values>;
  #layout: Layout | undefined;

  constructor(
    protected readonly database: Database,
    readonly type: ProjectionType<M>,
  ) {
    const [entity, owner] = [type.entity as EntityClass<Values>, type.owner.property];
    this.insert = inserter<object>(entity);
    this.stored = database.lookupBy(entity, owner);
    this.#removeAll = deleter(entity, [owner]);
  }

  get table(): string {
    return this.database.dataSource.getMetadata(this.type.entity).tableName;
  }

  /** Only the rows that differ are written. One that has changed is deleted and inserted again. */
  writes(before: M | undefined, after: M): Write[] {
    const { rows, dependsOn } = this.type;
    // An import creates the owner's index last, and without that a delete would scan the table.
    if (!before) return [this.insert(rows(after))];
    if (dependsOn && isSameData(dependsOn(before), dependsOn(after))) return [];
    const [old, wanted] = [rows(before), rows(after)];
    const [stale, fresh] = [this.notIn(wanted, old), this.notIn(old, wanted)];
    if (stale.length + fresh.length === 0) return [];
    // An edit by hand may have left a row in the place of a new one.
    return [this.layout.remove([...stale, ...fresh]), this.insert(fresh)];
  }

  /** As `writes`, whatever the table holds of this aggregate. */
  rewrite(before: M | undefined, after: M): Write[] {
    const owners = new Set([before ?? after, after].map(this.type.owner.of));
    return [
      ...Array.from(owners, (owner) => this.removeAll(owner)),
      this.insert(this.type.rows(after)),
    ];
  }

  /** Of an aggregate whose main row was deleted by hand. They would keep its unique values taken. */
  async removeOrphans(root: EntityClass): Promise<void> {
    const { entity, owner, ownsTable } = this.type;
    if (!ownsTable || owner.property !== 'aggregateId') return;
    const orphans = await this.database.scan((manager) =>
      manager
        .createQueryBuilder(entity, 't')
        .leftJoin(root, 'r', `r.id = t.${owner.property}`)
        .where('r.id IS NULL')
        .getMany(),
    );
    const ids = new Set(orphans.map((row) => (row as Values)[owner.property] as string));
    for (const id of ids) await this.database.commit(id, [this.removeAll(id)]);
  }

  async isStale(memento: M): Promise<boolean> {
    const [stored, wanted] = [await this.rowsOf(memento), this.type.rows(memento)];
    return stored.length !== wanted.length || this.notIn(stored, wanted).length > 0;
  }

  protected removeAll(owner: string): Write {
    return this.#removeAll([{ [this.type.owner.property]: owner }]);
  }

  protected rowsOf(memento: M): Promise<readonly object[]> {
    return this.stored({ [this.type.owner.property]: this.type.owner.of(memento) });
  }

  /** The properties that identify a row, and those that are compared. */
  protected properties(): { key: string[]; all: string[] } {
    const { primaryColumns, columns } = this.database.dataSource.getMetadata(this.type.entity);
    // With the owner in the key, no aggregate can delete another's row.
    const key = [...primaryColumns.map((column) => column.propertyPath), this.type.owner.property];
    return { key: [...new Set(key)], all: columns.map((column) => column.propertyPath) };
  }

  /** Known once the database is open. */
  protected get layout(): Layout {
    if (this.#layout) return this.#layout;
    const { key, all } = this.properties();
    const [keyReaders, readers] = [key.map(propertyReader), all.map(propertyReader)];
    return (this.#layout = {
      keyOf: (row) => JSON.stringify(keyReaders.map((read) => read(row))),
      areSame: (a, b) => readers.every((read) => isSameData(read(a), read(b))),
      remove: deleter(this.type.entity as EntityClass<Values>, key) as Writer<object>,
    });
  }

  protected notIn<Row extends object>(
    others: readonly object[],
    rows: readonly Row[],
  ): readonly Row[] {
    if (others.length === 0) return rows;
    const { keyOf, areSame } = this.layout;
    const byKey = new Map(others.map((other) => [keyOf(other), other]));
    return rows.filter((row) => !areSame(row, byKey.get(keyOf(row)) ?? {}));
  }
}

interface Layout {
  readonly keyOf: (row: object) => string;
  readonly areSame: (a: object, b: object) => boolean;
  readonly remove: Writer<object>;
}
