import { asJson, columnName, type Field, list } from '../../batching/fields';
import type { Statement } from '../../batching/steps';
import { converting, jsonAsText } from '../../orm/column-types';
import type { Dialect } from '../engine';

const TEXT = { type: 'text', length: '' } as const;

export const sqliteDialect: Dialect = {
  kind: 'sqlite',
  columnTypes: {
    uuid: TEXT,
    varchar: TEXT,
    nvarchar: TEXT,
    text: TEXT,
    json: { ...TEXT, transformer: jsonAsText },
    int: { type: 'integer' },
    bigint: { type: 'integer' },
    boolean: { type: 'integer', transformer: converting<boolean, number>(Boolean, Number) },
    timestamptz: TEXT,
  },
  falseLiteral: '0',
  statementSeesOneSnapshot: true,
  // The limit, which is none, keeps SQLite from working a key out again wherever it is used.
  keys: (fields) =>
    `(SELECT ${list(fields, ({ name }) => `value ->> '${name}' AS "${name}"`)} FROM json_each(?) LIMIT -1) k`,
  parameter: asJson,
  key: ({ name }) => `k."${name}"`,
  // SQLite never reorders this join.
  join: 'CROSS JOIN',
  seekHint: '',
  equals: (column, key) => `${column} = ${key}`,
  read: (alias, column) => `${alias}.${columnName(column)}`,
  jsonRows: (values, from) =>
    `(SELECT json_group_array(json_array(${values.join(', ')})) FROM ${from})`,
  jsonRow: (values) => `json_array(${values.join(', ')})`,
  fits: (json, bytes) => `octet_length(${json}) <= ${bytes}`,
  columnsOf: (table) => `SELECT name, type FROM pragma_table_xinfo('${table.slice(1, -1)}')`,
  longText: (expression) => expression,
};

/** For one row. Its placeholders follow the order of the statement's fields. */
export function sqliteStatement({ operation, table, assigned, matched }: Statement): string {
  const equals = ({ column }: Field): string => `${columnName(column)} = ?`;
  const where = matched.map(equals).join(' AND ');
  switch (operation.verb) {
    case 'insert':
      return `INSERT INTO ${table} (${list(assigned, (f) => columnName(f.column))})
              VALUES (${list(assigned, () => '?')})`;
    case 'update':
      return `UPDATE ${table} SET ${list(assigned, equals)} WHERE ${where}`;
    case 'delete':
      return `DELETE FROM ${table} WHERE ${where}`;
  }
}
