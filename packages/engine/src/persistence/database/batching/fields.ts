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

/** Gives null for a property that is absent. It may be within an embedded entity, as `a.b`. */
export function propertyReader(path: string): (row: object) => unknown {
  const [name = '', ...rest] = path.split('.');
  if (rest.length === 0) return (row) => (row as Values)[name] ?? null;
  const readInner = propertyReader(rest.join('.'));
  return (row) => readInner((row as Values)[name] ?? {});
}

export function field(name: string, column: ColumnMetadata, property = column.propertyPath): Field {
  const read = propertyReader(property);
  const transformers = [column.transformer ?? []].flat();
  const transformed = (row: object): unknown =>
    transformers.reduce((value, transformer): unknown => transformer.to(value), read(row)) ?? null;
  return { name, column, valueIn: transformers.length > 0 ? transformed : read };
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
