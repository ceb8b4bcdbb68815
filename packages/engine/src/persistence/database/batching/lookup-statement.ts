import type { DataSource } from 'typeorm';
import type { Dialect } from '../engines/engine';
import type { EntityClass } from '../operation';
import type { ColumnMetadata } from '../orm/column-types';
import type { FoundRow } from './batched-lookup';
import { columnName, columnsOf, field, isIndexed, list, tableName } from './fields';
import { type Choice, selection } from './selection';

/** The pieces of which a look-up writes its joins. */
export interface JoinParts {
  /** A table that the statement reaches by index. */
  readonly table: (entity: EntityClass, alias: string) => string;
  readonly key: (name: string) => string;
}

export interface LookupDefinition extends Choice {
  readonly entity: EntityClass;
  /** For each part of a key, the property that it is compared with. */
  readonly keys: Readonly<Record<string, string>>;
  /** From the keys, `k`, to the entity, `t`. Without it, each part must equal its property. */
  readonly joins?: (parts: JoinParts) => string;
}

export interface LookupStatement {
  readonly sql: string;
  parameter(keys: readonly object[]): string;
  hydrate(row: FoundRow): object;
}

const KEY_NUMBER = { type: 'integer', propertyPath: 'n' } as ColumnMetadata;

export function lookupStatement(
  dataSource: DataSource,
  dialect: Dialect,
  definition: LookupDefinition,
): LookupStatement {
  const entity = dataSource.getMetadata(definition.entity);
  const keys = Object.entries(definition.keys).map(([name, property]) =>
    field(name, columnsOf(entity, [property])[0]!, name),
  );
  const parts: JoinParts = {
    table: (of, alias) => `${tableName(dataSource.getMetadata(of))} ${alias} ${dialect.seekHint}`,
    key: (name) => dialect.key(keys.find((key) => key.name === name)!),
  };
  const byEquality = (): string => {
    if (
      !isIndexed(
        entity,
        keys.map(({ column }) => column),
      )
    ) {
      throw new Error(`${entity.name} has no index for a look-up by ${list(keys, (k) => k.name)}.`);
    }
    const on = keys.map((key) => dialect.equals(`t.${columnName(key.column)}`, dialect.key(key)));
    return `${dialect.join} ${parts.table(definition.entity, 't')} ON ${on.join(' AND ')}`;
  };

  const selected = selection(dialect, entity, definition);
  const fields = [...keys, field('n', KEY_NUMBER)];
  return {
    sql: `SELECT ${selected.values.join(', ')}, k.n
          FROM ${dialect.keys(fields)} ${definition.joins?.(parts) ?? byEquality()}`,
    parameter: (batch) => dialect.parameter(fields, batch),
    hydrate: (row) => selected.hydrate(row),
  };
}
