import { type DataSource, type QueryRunner, type Table, type TableColumn } from 'typeorm';
import { Query } from 'typeorm/driver/Query';
import { AbstractSqliteDriver } from 'typeorm/driver/sqlite-abstract/AbstractSqliteDriver';
import { AbstractSqliteQueryRunner } from 'typeorm/driver/sqlite-abstract/AbstractSqliteQueryRunner';
import { Broadcaster } from 'typeorm/subscriber/Broadcaster';
import { requireInternals } from '../../../config/peers';

interface Connections {
  open(): Promise<void>;
  close(): Promise<void>;
}

/** TypeORM's SQLite driver, for connections that are on other threads. */
export class ThreadedSqliteDriver extends AbstractSqliteDriver {
  constructor(
    dataSource: DataSource,
    private readonly connections: Connections,
  ) {
    super(dataSource);
    requireInternals("TypeORM's AbstractSqliteQueryRunner", AbstractSqliteQueryRunner.prototype, [
      ...[
        'addColumns',
        'afterMigration',
        'beforeMigration',
        'buildCreateColumnSql',
        'createTableSql',
      ],
      ...['escapePath', 'executeQueries', 'getCachedTable', 'loadTables', 'replaceCachedTable'],
    ]);
  }

  override connect(): Promise<void> {
    return this.connections.open();
  }

  override disconnect(): Promise<void> {
    return this.connections.close();
  }

  /** Times are stored as ISO text. TypeORM would compare them with a `Date` in a format of its own. */
  override escapeQueryWithParameters(sql: string, parameters: object = {}): [string, unknown[]] {
    const asText = (value: unknown): unknown =>
      value instanceof Date
        ? value.toISOString()
        : Array.isArray(value)
          ? value.map(asText)
          : value;
    const entries = Object.entries(parameters).map(([name, value]) => [name, asText(value)]);
    return super.escapeQueryWithParameters(sql, Object.fromEntries(entries) as object);
  }

  createQueryRunner(): QueryRunner {
    return new SchemaRunner(this);
  }
}

/** What TypeORM needs to be told in order to read and change these tables. */
class SchemaRunner extends AbstractSqliteQueryRunner {
  constructor(driver: AbstractSqliteDriver) {
    super();
    this.driver = driver;
    this.dataSource = driver.dataSource;
    this.broadcaster = new Broadcaster(this);
  }

  query(_sql: string): Promise<never> {
    return Promise.reject(new Error('A runner is of use only once it is run on the engine.'));
  }

  /** A table is changed by copying it and dropping the old one, which its children would forbid. */
  override async beforeMigration(): Promise<void> {
    await this.query('PRAGMA foreign_keys = OFF');
  }

  override async afterMigration(): Promise<void> {
    await this.query('PRAGMA foreign_keys = ON');
  }

  /** TypeORM would copy every row, where SQLite can add the column in an instant. */
  override async addColumns(target: Table | string, columns: TableColumn[]): Promise<void> {
    const needsCopy = (column: TableColumn): boolean =>
      column.isPrimary || column.isUnique || (!column.isNullable && column.default === undefined);
    if (columns.some(needsCopy)) return super.addColumns(target, columns);
    const table = typeof target === 'string' ? await this.getCachedTable(target) : target;
    const alter = `ALTER TABLE ${this.escapePath(table)}`;
    const changed = table.clone();
    for (const column of columns) {
      const add = new Query(`${alter} ADD ${this.buildCreateColumnSql(column)}`);
      await this.executeQueries(add, new Query(`${alter} DROP COLUMN "${column.name}"`));
      changed.addColumn(column);
    }
    this.replaceCachedTable(table, changed);
  }

  /** A table that is copied stays `STRICT`. */
  protected override createTableSql(table: Table, withKeys?: boolean, isCopy?: boolean): Query {
    const { query } = super.createTableSql(table, withKeys, isCopy);
    const isStrict = table.columns.every((c) => /^(text|integer)$/.test(c.type) && !c.length);
    return new Query(isStrict ? `${query}${table.withoutRowid ? ',' : ''} STRICT` : query);
  }

  /** TypeORM knows foreign keys and generated keys only as it writes them itself. */
  protected override async loadTables(names?: string[]): Promise<Table[]> {
    const tables = await super.loadTables(names);
    for (const table of tables) {
      for (const key of table.foreignKeys) {
        key.name ??= this.dataSource.namingStrategy.foreignKeyName(table, key.columnNames);
      }
      for (const column of table.primaryColumns) {
        if (column.type !== 'integer' || !column.isNullable) continue;
        Object.assign(column, {
          isNullable: false,
          isGenerated: true,
          generationStrategy: 'increment',
        });
      }
    }
    return tables;
  }
}
