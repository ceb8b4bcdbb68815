import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Each engine's spelling of the schema. Released migrations use it: add to it, never change it. */
export interface Ddl {
  readonly engine: 'sqlite' | 'postgres' | 'mssql';
  readonly uuid: string;
  /** 200 UTF-16 units. */
  readonly text: string;
  readonly longText: string;
  readonly json: string;
  readonly int: string;
  readonly bigint: string;
  readonly boolean: string;
  readonly false: string;
  readonly time: string;
  /** A rising number that is the table's primary key. */
  readonly serialKey: string;
  code(length: number): string;
  /** `key` is random in most tables. Without it, the table has a `serialKey`. */
  table(name: string, columns: string, key?: string): string;
}

const sqlite: Ddl = {
  engine: 'sqlite',
  uuid: 'TEXT',
  text: 'TEXT',
  longText: 'TEXT',
  json: 'TEXT',
  int: 'INTEGER',
  bigint: 'INTEGER',
  boolean: 'INTEGER',
  false: '0',
  time: 'TEXT',
  serialKey: 'INTEGER PRIMARY KEY',
  code: () => 'TEXT',
  table: (name, columns, key) =>
    `CREATE TABLE ${name} (${columns}${key ? `, PRIMARY KEY (${key})` : ''}) STRICT`,
};

const postgres: Ddl = {
  engine: 'postgres',
  uuid: 'uuid',
  text: 'text',
  longText: 'text',
  // Not jsonb, which would reorder an event's fields.
  json: 'json',
  int: 'integer',
  bigint: 'bigint',
  boolean: 'boolean',
  false: 'false',
  time: 'timestamptz(3)',
  serialKey: 'bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY',
  code: () => 'text COLLATE "C"',
  table: (name, columns, key) =>
    `CREATE TABLE ${name} (${columns}${key ? `, PRIMARY KEY (${key})` : ''})`,
};

// The default collation ignores case and can give emoji no weight, which no key or filter may do.
const BINARY = 'COLLATE Latin1_General_100_BIN2';

const mssql: Ddl = {
  engine: 'mssql',
  uuid: 'uniqueidentifier',
  text: `nvarchar(200) ${BINARY}`,
  longText: 'nvarchar(max)',
  json: 'nvarchar(max)',
  int: 'int',
  bigint: 'bigint',
  boolean: 'bit',
  false: '0',
  time: 'datetime2(3)',
  serialKey: 'bigint IDENTITY(1, 1) PRIMARY KEY CLUSTERED',
  code: (length) => `varchar(${length}) ${BINARY}`,
  // Rows are clustered in order of arrival, as a random key would split pages all over the table.
  table: (name, columns, key) =>
    key
      ? `CREATE TABLE ${name} (seq bigint IDENTITY(1, 1) NOT NULL, ${columns},
           CONSTRAINT pk_${name} PRIMARY KEY NONCLUSTERED (${key}),
           CONSTRAINT cx_${name} UNIQUE CLUSTERED (seq))`
      : `CREATE TABLE ${name} (${columns})`,
};

export const DDL: Readonly<Record<string, Ddl>> = { 'better-sqlite3': sqlite, postgres, mssql };

/** What a SQLite file holds before an upgrade. A table or column that it lacks counts as empty. */
export interface Sizes {
  rows(table: string): Promise<number>;
  /** Of a table without its indexes, or of one column's values. */
  bytes(table: string, column?: string): Promise<number>;
}

/** One migration for three engines. Its statements name tables bare, whatever schema they are in. */
export abstract class SqlMigration implements MigrationInterface {
  abstract statements(ddl: Ddl): string[];

  /**
   * For a migration that moves much data: the bytes that it will take on a SQLite file's disk, with
   * whatever is filled in afterwards. A page that it writes takes room in the log, and a new page
   * in the file too.
   */
  roomNeeded?: (sizes: Sizes) => Promise<number>;

  async up(runner: QueryRunner): Promise<void> {
    const ddl = DDL[runner.dataSource.options.type]!;
    const schema = schemaOf(runner);
    if (schema && ddl.engine === 'postgres') {
      await runner.query(`SET LOCAL search_path = "${schema}"`);
    }
    for (const statement of this.statements(ddl)) {
      await runner.query(
        schema && ddl.engine === 'mssql' ? qualified(statement, runner) : statement,
      );
    }
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup to go back.'));
  }

  newTables(runner: QueryRunner): string[] {
    return this.#tablesIn(runner, /^CREATE TABLE (\w+)/);
  }

  /** The tables that nobody can read while it runs. */
  alteredTables(runner: QueryRunner): string[] {
    return this.#tablesIn(runner, /^(?:ALTER TABLE|DROP TABLE|EXEC sp_rename) '?(\w+)/);
  }

  #tablesIn({ dataSource }: QueryRunner, pattern: RegExp): string[] {
    const statements = this.statements(DDL[dataSource.options.type]!);
    return statements.flatMap((sql) => pattern.exec(sql)?.[1] ?? []);
  }
}

export function schemaOf({ dataSource }: QueryRunner): string | undefined {
  return (dataSource.options as { schema?: string }).schema;
}

export function pathOf(runner: QueryRunner, table: string): string {
  return runner.dataSource.driver.buildTableName(table, schemaOf(runner));
}

export function quotedPathOf(runner: QueryRunner, table: string): string {
  return pathOf(runner, table)
    .split('.')
    .map((name) => runner.dataSource.driver.escape(name))
    .join('.');
}

/** SQL Server has no search path, so the schema is put before the name of each table. */
function qualified(statement: string, runner: QueryRunner): string {
  const tables = runner.dataSource.migrations.flatMap((migration) =>
    migration instanceof SqlMigration ? migration.newTables(runner) : [],
  );
  return statement
    .replace("sp_rename '", `$&${schemaOf(runner)}.`)
    .replace(
      /\b(TABLE|INTO|ON|REFERENCES|UPDATE|FROM|JOIN)\s+(\w+)\b(?!\.)/g,
      (whole, keyword: string, name: string) =>
        tables.includes(name) ? `${keyword} [${schemaOf(runner)}].${name}` : whole,
    );
}
