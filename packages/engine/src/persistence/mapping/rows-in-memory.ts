import type { DataSource, EntityMetadata } from 'typeorm';
import type { Field } from '../database/batching/fields';
import { hydrator, type Values } from '../database/batching/hydrator';
import { type Step, Steps } from '../database/batching/steps';
import { RowRefused } from '../database/errors';
import type { EntityClass, Write } from '../database/operation';
import type { ColumnMetadata } from '../database/orm/column-types';

type Row = Map<ColumnMetadata, unknown>;

/** Works out what a read of one aggregate would give after some commits, without the database. */
export class RowsInMemory {
  readonly #steps: Steps;

  constructor(
    private readonly dataSource: DataSource,
    private readonly root: EntityClass,
  ) {
    this.#steps = new Steps(dataSource);
  }

  /** The main entity, with its children. */
  after(...commits: readonly (readonly Write[])[]): object {
    const steps = commits.flatMap((writes) => this.#steps.of(writes));
    const read = (entity: EntityMetadata): Values[] => {
      const hydrate = hydrator(entity.columns);
      return steps
        .filter(({ statement }) => statement.entity === entity)
        .reduce(applied, [])
        .map((row) => hydrate(entity.columns.map((column) => row.get(column) ?? null)));
    };
    const main = this.dataSource.getMetadata(this.root);
    const [entity = {}] = read(main);
    for (const { propertyName, inverseEntityMetadata } of main.oneToManyRelations)
      entity[propertyName] = read(inverseEntityMetadata);
    return entity;
  }
}

function applied(table: Row[], { statement, rows }: Step): Row[] {
  const { operation, assigned, matched } = statement;
  const valuesIn = (row: object, fields: readonly Field[]): Row =>
    new Map(fields.map((field) => [field.column, asReturned(field.column, field.valueIn(row))]));
  if (operation.verb === 'insert') return [...table, ...rows.map((row) => valuesIn(row, assigned))];

  const keyOf = (row: Row): string => JSON.stringify(matched.map(({ column }) => row.get(column)));
  const written = new Map(rows.map((row) => [keyOf(valuesIn(row, matched)), row]));
  return table.flatMap((stored) => {
    const row = written.get(keyOf(stored));
    if (!row) return [stored];
    return operation.verb === 'delete' ? [] : [new Map([...stored, ...valuesIn(row, assigned)])];
  });
}

/** SQLite returns what it was given. A server has its own form of ids and times, and a 32-bit `int`. */
function asReturned(column: ColumnMetadata, value: unknown): unknown {
  const { type, databaseName, entityMetadata: entity } = column;
  const refuse = (what: string): never => {
    throw new RowRefused(`${entity.tableName}.${databaseName} takes only ${what}`);
  };
  if (value === null) return null;
  if (entity.dataSource.options.type === 'better-sqlite3')
    return typeof value === 'object' && !Buffer.isBuffer(value)
      ? refuse('a text or a number')
      : value;
  if (type === 'uuid' && typeof value === 'string') return value.toLowerCase();
  if (type === 'timestamptz' || type === 'datetime2') {
    const time = new Date(value as string);
    return Number.isNaN(time.getTime()) ? refuse('a time') : time;
  }
  if ((type === 'int' || type === 'integer') && typeof value === 'number' && value !== (value | 0))
    return refuse('a whole number of 32 bits');
  return value;
}
