import type { Dialect } from '../engine';
import type { ColumnKind } from '../table';
import { list } from './shared';

/** Look-ups go by ids, stream names and numbers alone. */
const KEY_TYPES: Partial<Record<ColumnKind, string>> = {
  uuid: 'uniqueidentifier',
  code: 'varchar(200)',
  int: 'int',
};

export const sqlServerDialect: Dialect = {
  entityTypes: {
    uuid: 'uniqueidentifier',
    code: 'varchar',
    text: 'nvarchar',
    longText: 'nvarchar',
    json: 'nvarchar',
    int: 'int',
    bigint: 'bigint',
    boolean: 'bit',
    time: 'datetime2',
  },
  decoders: {
    uuid: (value) => (value as string).toLowerCase(),
    bigint: Number,
    // A Date from the driver, or zoneless text from FOR JSON.
    time: (value) =>
      (value instanceof Date ? value : new Date(`${value as string}Z`)).toISOString(),
  },
  falseLiteral: '0',
  // Only with READ_COMMITTED_SNAPSHOT, which is the database owner's choice.
  statementSeesOneSnapshot: false,
  read: (alias, { name }) => `${alias}.${name}`,
  keys: (fields) =>
    `OPENJSON(@0) WITH (${list(fields, ({ name, kind }) => `${name} ${KEY_TYPES[kind]}`)}) k`,
  key: ({ name, kind }) => `k.${name}${kind === 'code' ? ' COLLATE Latin1_General_100_BIN2' : ''}`,
  // SQL Server needs no cast here, but Babelfish types a CASE over nvarchar as varchar.
  longText: (expression) => `CAST(${expression} AS nvarchar(max))`,
  jsonRows: ({ name, columns }, where) =>
    `(SELECT ${list(columns, (c) => `c.${c.name}`)} FROM ${name} c WHERE ${where}
      FOR JSON PATH, INCLUDE_NULL_VALUES)`,
};
