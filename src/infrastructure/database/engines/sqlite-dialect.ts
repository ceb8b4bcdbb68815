import type { Dialect } from '../engine';
import type { Operation } from '../operation';
import { list, names } from './shared';

export const sqliteDialect: Dialect = {
  entityTypes: {
    uuid: 'text',
    code: 'text',
    text: 'text',
    longText: 'text',
    json: 'text',
    int: 'integer',
    bigint: 'integer',
    boolean: 'integer',
    time: 'text',
  },
  decoders: { boolean: Boolean },
  falseLiteral: '0',
  statementSeesOneSnapshot: true,
  read: (alias, { name }) => `${alias}.${name}`,
  keys: (fields) =>
    `(SELECT ${list(fields, ({ name }) => `value ->> '${name}' AS ${name}`)} FROM json_each(?)) k`,
  key: ({ name }) => `k.${name}`,
  longText: (expression) => expression,
  jsonRows: ({ name, columns }, where) =>
    `(SELECT json_group_array(json_object(${list(columns, (c) => `'${c.name}', c.${c.name}`)}))
      FROM ${name} c WHERE ${where})`,
};

/** For one row. Its placeholders follow the order of the operation's fields. */
export function sqliteStatement({ verb, table, assigned, matched }: Operation): string {
  const where = matched.map(({ name }) => `${name} = ?`).join(' AND ');
  switch (verb) {
    case 'insert':
      return `INSERT INTO ${table.name} (${names(assigned)}) VALUES (${list(assigned, () => '?')})`;
    case 'update':
      return `UPDATE ${table.name} SET ${list(assigned, (c) => `${c.name} = ?`)} WHERE ${where}`;
    case 'delete':
      return `DELETE FROM ${table.name} WHERE ${where}`;
  }
}
