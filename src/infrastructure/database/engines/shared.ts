import { type DataSource, type DataSourceOptions, EntitySchema, type QueryRunner } from 'typeorm';
import { StoreUnavailable } from '../../../application/store-errors';
import type { Dialect, EngineOptions } from '../engine';
import type { AnyTable, Column } from '../table';

export function list<Item>(items: readonly Item[], each: (item: Item) => string): string {
  return items.map(each).join(', ');
}

export function names(columns: readonly Column[]): string {
  return list(columns, ({ name }) => name);
}

/** The part of a data source's options that every engine shares. */
export function mappingOptions(
  dialect: Dialect,
  { tables, migrations }: EngineOptions,
): Pick<DataSourceOptions, 'entities' | 'migrations' | 'migrationsTableName' | 'synchronize'> {
  return {
    entities: tables.map((table) => entityOf(table, dialect)),
    migrations: [...migrations],
    migrationsTableName: 'ordertrail_migrations',
    synchronize: false,
  };
}

function entityOf({ name, key, columns }: AnyTable, dialect: Dialect): EntitySchema {
  const mapped = columns.map(({ name, kind }) => {
    return [name, { type: dialect.entityTypes[kind], primary: key.includes(name) }] as const;
  });
  return new EntitySchema({ name, tableName: name, columns: Object.fromEntries(mapped) });
}

export async function inLockedTransaction(
  dataSource: DataSource,
  lockStatement: string,
  work: (runner: QueryRunner) => Promise<void>,
): Promise<void> {
  await dataSource.transaction(async ({ queryRunner }) => {
    await queryRunner!.query(lockStatement);
    await work(queryRunner!);
  });
}

export function unlessSilent<Result>(ms: number, call: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const silence = (): void => reject(new StoreUnavailable(`No answer within ${ms} ms.`));
    const timer = setTimeout(silence, ms);
    call.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}

export interface DriverFault {
  readonly code?: string;
  readonly number?: number;
  readonly message: string;
}

/** The driver's own error, out of TypeORM's wrapper with its list of parameters. */
export function driverFault(error: unknown): DriverFault {
  return (error as { driverError?: DriverFault }).driverError ?? (error as DriverFault);
}
