import type { EntityMetadata } from 'typeorm';
import type { Dialect } from '../engines/engine';
import type { FoundRow } from './batched-lookup';
import { columnName, columnsOf, hydrator, isIndexed, tableName } from './fields';

/** What a statement selects from the table `t`, and how each row becomes an entity. */
export interface Selection {
  readonly values: readonly string[];
  hydrate(row: FoundRow): object;
}

/**
 * Without `only`, the whole entity and its one-to-many relations. These come as JSON within its row,
 * as a join of two would multiply them, and a second statement could see another version.
 */
export function selection(
  dialect: Dialect,
  entity: EntityMetadata,
  only?: readonly string[],
): Selection {
  const columns = only ? columnsOf(entity, only) : entity.columns;
  const children = (only ? [] : entity.oneToManyRelations).map((relation) => {
    const child = relation.inverseEntityMetadata;
    const { joinColumns } = relation.inverseRelation!;
    const hint = isIndexed(child, joinColumns) ? dialect.seekHint : '';
    const on = joinColumns.map((c) => `c.${columnName(c)} = t.${columnName(c.referencedColumn!)}`);
    return {
      property: relation.propertyName,
      hydrate: hydrator(child.columns),
      sql: dialect.jsonRows(
        child.columns.map((column) => dialect.read('c', column)),
        `${tableName(child)} c ${hint} WHERE ${on.join(' AND ')}`,
      ),
    };
  });
  const hydrate = hydrator(columns);
  return {
    values: [...columns.map((c) => dialect.read('t', c)), ...children.map(({ sql }) => sql)],
    hydrate(row) {
      const found = hydrate(row);
      children.forEach((child, n) => {
        const json = row[columns.length + n] as string | null;
        found[child.property] = json ? (JSON.parse(json) as FoundRow[]).map(child.hydrate) : [];
      });
      return found;
    },
  };
}
