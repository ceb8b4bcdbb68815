import type { EntityMetadata } from 'typeorm';
import type { Dialect } from '../engines/engine';
import type { FoundRow } from './batched-lookup';
import { columnName, columnsOf, hydrator, isIndexed, tableName } from './fields';

/** What a statement selects from the table `t`, and how each row becomes an entity. */
export interface Selection {
  readonly values: readonly string[];
  hydrate(row: FoundRow): object;
}

export interface Choice {
  readonly only?: readonly string[];
  /** Further values for each row, by name, as SQL. */
  readonly extras?: Readonly<Record<string, string>>;
}

/**
 * Without `only`, the whole entity and its one-to-many relations. These come as JSON within its row,
 * as a join of two would multiply them, and a second statement could see another version.
 */
export function selection(
  dialect: Dialect,
  entity: EntityMetadata,
  { only, extras = {} }: Choice = {},
): Selection {
  const columns = only ? columnsOf(entity, only) : entity.columns;
  const children = (only ? [] : entity.oneToManyRelations).map((relation) => {
    const child = relation.inverseEntityMetadata;
    const { joinColumns } = relation.inverseRelation!;
    const hint = isIndexed(child, joinColumns) ? dialect.seekHint : '';
    const on = joinColumns.map((c) => `c.${columnName(c)} = t.${columnName(c.referencedColumn!)}`);
    const hydrate = hydrator(child.columns);
    return {
      property: relation.propertyName,
      read: (json: unknown): unknown => (json ? parsed<FoundRow[]>(json).map(hydrate) : []),
      sql: dialect.jsonRows(
        child.columns.map((column) => dialect.read('c', column)),
        `${tableName(child)} c ${hint} WHERE ${on.join(' AND ')}`,
      ),
    };
  });
  const others = [
    ...children,
    ...Object.entries(extras).map(([property, sql]) => ({ property, sql, read: asItIs })),
  ];
  const hydrate = hydrator(
    columns,
    others.map(({ property }) => property),
  );
  const values = [...columns.map((c) => dialect.read('t', c)), ...others.map(({ sql }) => sql)];
  const packed = children.length > 0 && dialect.jsonRow?.(values);
  return {
    values: packed ? [packed] : values,
    hydrate(selected) {
      const row = packed ? parsed<FoundRow>(selected[0]) : selected;
      const found = hydrate(row);
      others.forEach(({ property, read }, n) => (found[property] = read(row[columns.length + n])));
      return found;
    },
  };
}

const asItIs = (value: unknown): unknown => value;

/** Some drivers parse JSON, and some hand it on as text. */
function parsed<Value>(json: unknown): Value {
  return (typeof json === 'string' ? JSON.parse(json) : json) as Value;
}
