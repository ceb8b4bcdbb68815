import type { EntityMetadata } from 'typeorm';
import type { ColumnMetadata } from '../orm/column-types';
import type { Values } from './hydrator';

/** One value that each row of a batch carries, for or against a column. */
export interface Field {
  readonly name: string;
  readonly column: ColumnMetadata;
  /** As the database takes it. */
  valueIn(row: object): unknown;
}

export function field(name: string, column: ColumnMetadata, property = column.propertyPath): Field {
  const path = property.split('.');
  const transformers = [column.transformer ?? []].flat();
  const valueIn = (row: object): unknown => {
    let value: unknown = row;
    for (const part of path) value = (value as Values | null | undefined)?.[part];
    for (const transformer of transformers) value = transformer.to(value);
    return value ?? null;
  };
  return { name, column, valueIn };
}

/** The rows of a batch as one parameter, so that a statement's text does not grow with them. */
export function asJson(
  fields: readonly Field[],
  rows: readonly object[],
  encode?: (value: unknown, field: Field) => unknown,
): string {
  const records = rows.map((row) => {
    const record: Values = {};
    for (const field of fields) {
      const value = field.valueIn(row);
      if (value !== null) record[field.name] = encode ? encode(value, field) : value;
    }
    return record;
  });
  return JSON.stringify(records);
}

/** The columns of these properties, those of an embedded entity included. */
export function columnsOf(entity: EntityMetadata, properties: readonly string[]): ColumnMetadata[] {
  return properties.flatMap((property) => {
    const columns = entity.columns.filter((c) => `${c.propertyPath}.`.startsWith(`${property}.`));
    if (columns.length === 0) throw new Error(`${entity.name}.${property} is not a column.`);
    return columns;
  });
}

export function tableName({ dataSource, tablePath }: EntityMetadata): string {
  return tablePath
    .split('.')
    .map((part) => dataSource.driver.escape(part))
    .join('.');
}

export function columnName({ entityMetadata, databaseName }: ColumnMetadata): string {
  return entityMetadata.dataSource.driver.escape(databaseName);
}

/** Whether a whole index begins with one of the columns. */
export function isIndexed(entity: EntityMetadata, columns: readonly ColumnMetadata[]): boolean {
  const indexes = entity.indices.filter(({ where }) => !where).map((index) => index.columns);
  return [entity.primaryColumns, ...indexes].some(([first]) => columns.includes(first!));
}

export function list<Item>(
  items: readonly Item[],
  each: (item: Item, n: number) => string,
): string {
  return items.map(each).join(', ');
}
