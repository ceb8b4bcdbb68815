import { asJson, columnName, type Field, list } from '../../batching/fields';
import type { Statement } from '../../batching/steps';
import { converting } from '../../orm/column-types';
import type { Dialect } from '../engine';

export const postgresDialect: Dialect = {
  kind: 'postgres',
  columnTypes: {
    uuid: { type: 'uuid' },
    varchar: { type: 'text', length: '', collation: 'C' },
    nvarchar: { type: 'text', length: '' },
    text: { type: 'text' },
    json: { type: 'json' },
    int: { type: 'integer' },
    bigint: { type: 'bigint', transformer: converting(Number) },
    boolean: { type: 'boolean' },
    timestamptz: {
      type: 'timestamptz',
      precision: 3,
      transformer: converting((time: Date | string) =>
        typeof time === 'string' ? time : time.toISOString(),
      ),
    },
  },
  falseLiteral: 'false',
  statementSeesOneSnapshot: true,
  keys: recordset,
  parameter: asJson,
  key: ({ name }) => `k."${name}"`,
  join: 'JOIN',
  seekHint: '',
  // With a plain `=`, a table that was analysed while nearly empty has its whole index walked for
  // each batch, and the plan is kept as it grows. In this form the index can only be searched.
  equals: (column, key) => `${column} = ANY (ARRAY[${key}])`,
  read: (alias, column) =>
    column.type === 'timestamptz'
      ? asUtcText(`${alias}.${columnName(column)}`)
      : `${alias}.${columnName(column)}`,
  jsonRows: (values, from) => `ARRAY(SELECT json_build_array(${values.join(', ')}) FROM ${from})`,
  jsonRow: (values) => `json_build_array(${values.join(', ')})`,
  // The first size is the stored one, which may be compressed, and costs nothing to learn.
  fits: (json, bytes) =>
    `CASE WHEN pg_column_size(${json}) <= ${bytes} THEN octet_length(${json}::text) <= ${bytes} END`,
  columnsOf: (
    table,
  ) => `SELECT attname::text AS name, format_type(atttypid, NULL) AS type FROM pg_attribute
     WHERE attrelid = to_regclass('${table}') AND attnum > 0 AND NOT attisdropped`,
  longText: (expression) => expression,
};

/** The casts spare the parser a search among each function's variants. */
function asUtcText(time: string): string {
  return `to_char(${time} AT TIME ZONE 'UTC'::text, 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'::text)`;
}

function recordset(fields: readonly Field[], parameter = 1): string {
  const columns = list(fields, ({ name, column }) => `"${name}" ${String(column.type)}`);
  return `json_to_recordset($${parameter}) k(${columns})`;
}

/**
 * See `QueryOptions.maxBytes`. A `WITH` query is run only as far as its rows are asked for, so those
 * beyond the limit are never made. A limit that is null is none.
 */
export function upToBytes(select: string, maxBytes: number): string {
  return `WITH found AS (
      SELECT j, row_number() OVER w AS n, sum(pg_column_size(j)) OVER w - pg_column_size(j) AS bytes
      FROM (${select}) chosen(j) WINDOW w AS (ROWS UNBOUNDED PRECEDING))
    SELECT CASE WHEN bytes < ${maxBytes} THEN j END FROM found
    LIMIT (SELECT n FROM found WHERE bytes >= ${maxBytes} LIMIT 1)`;
}

/**
 * A whole transaction as one statement, for one round trip. Step n takes its rows as JSON in
 * parameter 2n+1, and the fewest rows that it must affect in 2n+2. The CASE runs the steps in order
 * and, at the first that falls short, raises an error that rolls all of them back.
 */
export function postgresTransaction(statements: readonly Statement[], schema?: string): string {
  const abort = schema ? `"${schema}".ordertrail_abort` : 'ordertrail_abort';
  const steps = list(statements, (s, n) => `step${n} AS (${sqlFor(s, 2 * n + 1)} RETURNING 1)`);
  const checks = statements.map(
    (_, n) => `WHEN (SELECT count(*) FROM step${n}) < $${2 * n + 2} THEN ${abort}(${n})`,
  );
  return `WITH ${steps} SELECT CASE ${checks.join(' ')} END`;
}

function sqlFor(
  { operation, table, assigned, matched, fields }: Statement,
  parameter: number,
): string {
  const rows = recordset(fields, parameter);
  const where = matched
    .map(({ name, column }) => postgresDialect.equals(`t.${columnName(column)}`, `k.${name}`))
    .join(' AND ');
  switch (operation.verb) {
    case 'insert':
      return `INSERT INTO ${table} (${list(assigned, (f) => columnName(f.column))})
              SELECT * FROM ${rows}`;
    case 'update':
      return `UPDATE ${table} t SET ${list(assigned, (f) => `${columnName(f.column)} = k.${f.name}`)}
              FROM ${rows} WHERE ${where}`;
    case 'delete':
      return `DELETE FROM ${table} t USING ${rows} WHERE ${where}`;
  }
}
