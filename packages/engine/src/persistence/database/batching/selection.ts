import type { EntityMetadata } from 'typeorm';
import type { Dialect } from '../engines/engine';
import { parsedJson } from '../orm/column-types';
import type { FoundRow } from './batched-lookup';
import { columnName, columnsOf, isIndexed, tableName } from './fields';
import { hydrator, type Values } from './hydrator';

/** What a statement selects from the table `t`, and how each row becomes an entity. */
export interface Selection {
  readonly values: readonly string[];
  hydrate(row: FoundRow): object;
}

export interface Choice {
  readonly only?: readonly string[];
  /** SQL that is selected in the place of some columns, by property. */
  readonly instead?: Readonly<Record<string, string>>;
  /** Further values for each row, by name, as SQL. */
  readonly extras?: Readonly<Record<string, string>>;
}

type Relation = EntityMetadata['relations'][number];

/** A value that is selected after the columns. */
interface Other {
  readonly property: string;
  readonly sql: string;
  readonly read: (value: unknown, parent: Values) => unknown;
}

/**
 * Without `only`, the whole entity and its one-to-many relations. These come as JSON within its row,
 * as a join of two would multiply them, and a second statement could see another version.
 */
export function selection(
  dialect: Dialect,
  entity: EntityMetadata,
  { only, instead = {}, extras = {} }: Choice = {},
): Selection {
  const columns = only ? columnsOf(entity, only) : entity.columns;
  const children = (only ? [] : entity.oneToManyRelations).map((r) => childrenOf(dialect, r));
  const others: Other[] = [
    ...children,
    ...Object.entries(extras).map(([property, sql]) => ({ property, sql, read: asItIs })),
  ];
  const hydrate = hydrator(
    columns,
    others.map(({ property }) => property),
  );
  const values = [
    ...columns.map((c) => instead[c.propertyPath] ?? dialect.read('t', c)),
    ...others.map(({ sql }) => sql),
  ];
  const packed = children.length > 0 && dialect.jsonRow?.(values);
  return {
    values: packed ? [packed] : values,
    hydrate(selected) {
      const row = packed ? parsedJson<FoundRow>(selected[0]) : selected;
      const found = hydrate(row);
      others.forEach(({ property, read }, n) => {
        found[property] = read(row[columns.length + n], found);
      });
      return found;
    },
  };
}

/** The key that they share with their parent is not sent again for each of them. */
function childrenOf(dialect: Dialect, relation: Relation): Other {
  const child = relation.inverseEntityMetadata;
  const { joinColumns } = relation.inverseRelation!;
  const hint = isIndexed(child, joinColumns) ? dialect.seekHint : '';
  const on = joinColumns.map((c) => `c.${columnName(c)} = t.${columnName(c.referencedColumn!)}`);
  const own = child.columns.filter((column) => !joinColumns.includes(column));
  const hydrate = hydrator(
    own,
    joinColumns.map(({ propertyName }) => propertyName),
  );
  const childOf = (parent: Values, row: FoundRow): Values => {
    const found = hydrate(row);
    for (const c of joinColumns) found[c.propertyName] = parent[c.referencedColumn!.propertyName];
    return found;
  };
  return {
    property: relation.propertyName,
    read: (json, parent) =>
      json ? parsedJson<FoundRow[]>(json).map((r) => childOf(parent, r)) : [],
    sql: dialect.jsonRows(
      own.map((column) => dialect.read('c', column)),
      `${tableName(child)} c ${hint} WHERE ${on.join(' AND ')}`,
    ),
  };
}

const asItIs = (value: unknown): unknown => value;
