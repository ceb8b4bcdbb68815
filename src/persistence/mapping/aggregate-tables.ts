import { isDeepStrictEqual } from 'node:util';
import type { EntityMetadata } from 'typeorm';
import type { Lookup } from '../database/batching/batched-lookup';
import type { Values } from '../database/batching/hydrator';
import type { Database } from '../database/database';
import { deleter, type EntityClass, updater, type Write, type Writer } from '../database/operation';
import type { ColumnMetadata } from '../database/orm/column-types';

interface Root {
  id: string;
  version: number;
}

interface Child {
  readonly entity: EntityMetadata;
  readonly property: string;
  removeAll(id: string): Write;
}

/**
 * An aggregate's main entity and its one-to-many relations, as columns and with no mapping between.
 * `inserts` are the writes that would store the aggregate anew.
 */
export class AggregateTables {
  readonly #whole: Lookup<Pick<Root, 'id'>, object>;
  readonly #update: Writer<Root & { expected: number }>;
  #known: readonly Child[] | undefined;

  constructor(
    private readonly database: Database,
    private readonly root: EntityClass<Root>,
  ) {
    this.#whole = database.lookupBy(root, 'id');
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

  /** Names `table.column`, or the table alone if it has a row too many or too few. */
  async differences(id: string, inserts: readonly Write[]): Promise<string[]> {
    const [stored] = (await this.#whole({ id })) as Values[];
    if (!stored) return [];
    const compare = (entity: EntityMetadata, rows: readonly object[]): string[] => {
      const own = inserts.filter(
        ({ operation: o }) => o.verb === 'insert' && o.entity === entity.target,
      );
      return differingColumns(
        entity,
        rows,
        own.flatMap((write) => write.rows),
      );
    };
    return [
      ...compare(this.database.dataSource.getMetadata(this.root), [stored]),
      ...this.#children.flatMap(({ entity, property }) =>
        compare(entity, stored[property] as object[]),
      ),
    ];
  }

  /** Known once the database is open. */
  get #children(): readonly Child[] {
    const { oneToManyRelations } = this.database.dataSource.getMetadata(this.root);
    return (this.#known ??= oneToManyRelations.map((relation) => {
      const { inverseEntityMetadata: entity, propertyName: property } = relation;
      const key = relation.inverseRelation!.joinColumns[0]!.propertyName;
      const remove = deleter(entity.target as EntityClass<Values>, [key]);
      return { entity, property, removeAll: (id) => remove([{ [key]: id }]) };
    }));
  }
}

function differingColumns(
  { tableName, columns, primaryColumns }: EntityMetadata,
  stored: readonly object[],
  wanted: readonly object[],
): string[] {
  const valueIn = (row: object, column: ColumnMetadata): unknown =>
    column.getEntityValue(row) ?? null;
  const keyOf = (row: object): string => JSON.stringify(primaryColumns.map((c) => valueIn(row, c)));
  const byKey = new Map(stored.map((row) => [keyOf(row), row]));
  const pairs = wanted.map((row) => [row, byKey.get(keyOf(row))] as const);
  if (stored.length !== wanted.length || pairs.some(([, found]) => !found)) return [tableName];
  return columns
    .filter(({ isInsert, isGenerated }) => isInsert && !isGenerated)
    .filter((c) => pairs.some(([a, b]) => !isDeepStrictEqual(valueIn(a, c), valueIn(b!, c))))
    .map(({ databaseName }) => `${tableName}.${databaseName}`);
}
