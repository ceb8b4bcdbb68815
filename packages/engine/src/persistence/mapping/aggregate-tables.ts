import type { EntityMetadata } from 'typeorm';
import { columnsOf, propertyReader } from '../database/batching/fields';
import type { Values } from '../database/batching/hydrator';
import type { Database } from '../database/database';
import { deleter, type EntityClass, updater, type Write, type Writer } from '../database/operation';
import { isSameData } from './plain-data';

interface Root {
  id: string;
  version: number;
}

/** Names `table.column`, or the table alone if it has a row too many or too few. */
type Comparer = (stored: readonly object[], wanted: readonly object[]) => string[];

interface Child {
  readonly entity: EntityMetadata;
  readonly property: string;
  removeAll(id: string): Write;
  readonly byKey: (a: object, b: object) => number;
}

/**
 * An aggregate's main entity and its one-to-many relations, as columns and with no mapping between.
 * `inserts` are the writes that would store the aggregate anew.
 */
export class AggregateTables {
  readonly #comparers = new Map<EntityMetadata, Comparer>();
  readonly #update: Writer<Root & { expected: number }>;
  readonly #touchers = new Map<string, Writer<Values>>();
  #known: readonly Child[] | undefined;

  constructor(
    private readonly database: Database,
    private readonly root: EntityClass<Root>,
  ) {
    this.#update = updater(root, { expect: 'version' });
  }

  owns({ operation: { entity } }: Write): boolean {
    return entity === this.root || this.#children.some((child) => child.entity.target === entity);
  }

  /** `expected` is the stored version, if there is a main row. Children can be there without one. */
  replace(id: string, expected: number | undefined, inserts: readonly Write[]): Write[] {
    const asUpdate = (write: Write): Write =>
      write.operation.entity === this.root && expected !== undefined
        ? this.#update([{ ...(write.rows[0] as Root), expected }])
        : write;
    return [
      ...this.#children.map((child) => child.removeAll(id)),
      ...inserts.filter((write) => this.owns(write)).map(asUpdate),
    ];
  }

  touch(inserts: readonly Write[], properties: readonly string[]): Write {
    const set = ['version', ...properties];
    const key = set.join();
    if (!this.#touchers.has(key))
      this.#touchers.set(
        key,
        updater(this.root as EntityClass<Values & Root>, {
          set,
          expect: 'version',
        }) as Writer<object>,
      );
    const row = inserts.find(({ operation }) => operation.entity === this.root)!.rows[0] as Root;
    return this.#touchers.get(key)!([{ ...row, expected: row.version }]);
  }

  /** Of the main entity's properties, as `differences` names them. */
  namesOf(properties: readonly string[]): string[] {
    const entity = this.database.dataSource.getMetadata(this.root);
    return columnsOf(entity, properties).map(
      (column) => `${entity.tableName}.${column.databaseName}`,
    );
  }

  differences(stored: object, inserts: readonly Write[]): string[] {
    const compare = (entity: EntityMetadata, rows: readonly object[]): string[] => {
      const wanted: object[] = [];
      for (const { operation, rows } of inserts)
        if (operation.verb === 'insert' && operation.entity === entity.target) wanted.push(...rows);
      if (!this.#comparers.has(entity)) this.#comparers.set(entity, comparerOf(entity));
      return this.#comparers.get(entity)!(rows, wanted);
    };
    return [
      ...compare(this.database.dataSource.getMetadata(this.root), [stored]),
      ...this.#children.flatMap(({ entity, property }) =>
        compare(entity, (stored as Values)[property] as object[]),
      ),
    ];
  }

  /** Each database has an order of its own, so the children are put in that of their primary keys. */
  sortChildren<Entity extends object>(stored: Entity): Entity {
    for (const { property, byKey } of this.#children)
      ((stored as Values)[property] as object[]).sort(byKey);
    return stored;
  }

  /** Known once the database is open. */
  get #children(): readonly Child[] {
    const { oneToManyRelations } = this.database.dataSource.getMetadata(this.root);
    return (this.#known ??= oneToManyRelations.map((relation) => {
      const { inverseEntityMetadata: entity, propertyName: property } = relation;
      const key = relation.inverseRelation!.joinColumns[0]!.propertyName;
      const remove = deleter(entity.target as EntityClass<Values>, [key]);
      return {
        entity,
        property,
        removeAll: (id) => remove([{ [key]: id }]),
        byKey: byKeyOf(entity),
      };
    }));
  }
}

function byKeyOf({ primaryColumns }: EntityMetadata): Child['byKey'] {
  const key = primaryColumns.map(({ propertyPath }) => propertyReader(propertyPath));
  return (a, b) => {
    const read = key.find((one) => one(a) !== one(b));
    if (!read) return 0;
    return (read(a) as string | number) < (read(b) as string | number) ? -1 : 1;
  };
}

function comparerOf({ tableName, columns, primaryColumns }: EntityMetadata): Comparer {
  const key = primaryColumns.map(({ propertyPath }) => propertyReader(propertyPath));
  const keyOf = (row: object): string => JSON.stringify(key.map((read) => read(row)));
  const written = columns
    .filter(({ isInsert, isGenerated }) => isInsert && !isGenerated)
    .map((c) => ({ name: `${tableName}.${c.databaseName}`, read: propertyReader(c.propertyPath) }));
  const differing = (stored: readonly object[], wanted: readonly object[]): string[] =>
    written
      .filter(({ read }) => wanted.some((row, n) => !isSameData(read(row), read(stored[n]!))))
      .map(({ name }) => name);

  return (stored, wanted) => {
    if (stored.length !== wanted.length) return [tableName];
    // Most come in the same order, and need not be paired.
    if (differing(stored, wanted).length === 0) return [];
    const byKey = new Map(stored.map((row) => [keyOf(row), row]));
    const paired = wanted.flatMap((row) => byKey.get(keyOf(row)) ?? []);
    return paired.length < wanted.length ? [tableName] : differing(paired, wanted);
  };
}
