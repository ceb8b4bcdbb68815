import { MIGRATIONS } from '../support/schema';
import { DDL } from '../../packages/engine/src/persistence/database/migrations/ddl';
import { unopenedDatabase } from '../support/databases';

// What can be known of SQL Server's schema without a server.

const written = MIGRATIONS.flatMap((Migration) => new Migration().statements?.(DDL.mssql) ?? []);
const renames = written.flatMap((sql) => [...sql.matchAll(/sp_rename '(\w+)\.(\w+)', '(\w+)'/g)]);
/** With each column under its present name. */
const statements = written.map((sql) =>
  renames
    .filter(([, table]) => sql.includes(`TABLE ${table} `))
    .reduce((text, [, , from, to]) => text.replace(` ${from} `, ` ${to} `), sql),
);
const createOf = (table) => statements.find((sql) => sql.startsWith(`CREATE TABLE ${table} `));
/** The latest first, so that a column is found as it was last altered. */
const ddlOf = (table) =>
  statements
    .filter((sql) => new RegExp(`^(CREATE|ALTER) TABLE ${table}\\s`).test(sql))
    .reverse()
    .join('\n');
const typeOf = (table, column) =>
  new RegExp(`[(\\s]${column} (.*?) (NOT NULL|NULL|IDENTITY)`).exec(ddlOf(table))[1];

test('the migrations give each column the type of its entity, and cluster on a rising key', async () => {
  const { dataSource } = await unopenedDatabase('mssql://u:p@127.0.0.1/db');
  await dataSource.buildMetadatas();
  for (const { tableName, columns } of dataSource.entityMetadatas) {
    for (const {
      databaseName,
      type,
      length,
      precision,
      collation,
      isNullable,
      isGenerated,
    } of columns) {
      const size = `${length || precision || ''}`.toLowerCase();
      const declared = `${type}${size && `(${size})`}${collation ? ` COLLATE ${collation}` : ''}`;
      const end = isGenerated ? 'IDENTITY' : isNullable ? 'NULL' : 'NOT NULL';
      expect(ddlOf(tableName)).toContain(`${databaseName} ${declared} ${end}`);
    }
    expect(createOf(tableName)).toMatch(
      /(seq|position) bigint IDENTITY\(1, 1\)( PRIMARY KEY CLUSTERED|[^]*UNIQUE CLUSTERED \(seq\))|\(position bigint NOT NULL PRIMARY KEY/,
    );
  }
});

test('every index key is within the 1,700 bytes allowed, and no unique one admits NULL', () => {
  const indexes = statements.flatMap((sql) => [
    ...sql.matchAll(/(UNIQUE )?INDEX \w+\s+ON (\w+) \((.*?)\)/g),
    ...sql.matchAll(/(CONSTRAINT) pk_(\w+) PRIMARY KEY NONCLUSTERED \((.*?)\)/g),
  ]);
  expect(indexes.length).toBeGreaterThan(15);
  for (const [, isUnique, table, columns] of indexes) {
    let bytes = 0;
    for (const column of columns.split(', ')) {
      const [, wide, length = 16] = /^(n?)varchar\((\w+)\)/.exec(typeOf(table, column)) ?? [];
      bytes += length * (wide ? 2 : 1);
      if (isUnique) expect(ddlOf(table)).toContain(`${column} ${typeOf(table, column)} NOT NULL`);
    }
    expect(bytes).toBeLessThanOrEqual(1700);
  }
});
