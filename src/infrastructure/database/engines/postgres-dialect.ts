import type { Dialect } from '../engine';
import type { Operation } from '../operation';
import type { Column, ColumnKind } from '../table';
import { list, names } from './shared';

const TYPES = {
  uuid: 'uuid',
  code: 'text',
  text: 'text',
  longText: 'text',
  json: 'json',
  int: 'integer',
  bigint: 'bigint',
  boolean: 'boolean',
  time: 'timestamptz',
} as const satisfies Record<ColumnKind, string>;

function read(alias: string, { name, kind }: Column): string {
  if (kind === 'json') return `CAST(${alias}.${name} AS text)`;
  if (kind !== 'time') return `${alias}.${name}`;
  return `to_char(${alias}.${name} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;
}

function recordset(fields: readonly Column[], parameter = 1): string {
  return `json_to_recordset($${parameter}) k(${list(fields, (f) => `${f.name} ${TYPES[f.kind]}`)})`;
}

export const postgresDialect: Dialect = {
  entityTypes: TYPES,
  decoders: { bigint: Number },
  falseLiteral: 'false',
  statementSeesOneSnapshot: true,
  read,
  keys: recordset,
  key: ({ name }) => `k.${name}`,
  longText: (expression) => expression,
  jsonRows: ({ name, columns }, where) =>
    `(SELECT CAST(json_agg(r) AS text)
      FROM (SELECT ${list(columns, (c) => `${read('c', c)} AS ${c.name}`)}
            FROM ${name} c WHERE ${where}) r)`,
};

/**
 * A whole transaction as one statement, for one round trip. Step n takes its rows as JSON in
 * parameter 2n+1, and the fewest rows that it must affect in 2n+2. The CASE runs the steps in order
 * and, at the first that falls short, raises an error that rolls all of them back.
 */
export function postgresTransaction(operations: readonly Operation[]): string {
  const steps = operations.map((op, n) => `step${n} AS (${statement(op, 2 * n + 1)} RETURNING 1)`);
  const checks = operations.map(
    (_, n) => `WHEN (SELECT count(*) FROM step${n}) < $${2 * n + 2} THEN ordertrail_abort(${n})`,
  );
  return `WITH ${steps.join(', ')} SELECT CASE ${checks.join(' ')} END`;
}

function statement(
  { verb, table, assigned, matched, fields }: Operation,
  parameter: number,
): string {
  const rows = recordset(fields, parameter);
  const where = matched.map(({ name, field }) => `t.${name} = k.${field}`).join(' AND ');
  switch (verb) {
    case 'insert':
      return `INSERT INTO ${table.name} (${names(assigned)}) SELECT * FROM ${rows}`;
    case 'update':
      return `UPDATE ${table.name} t SET ${list(assigned, (c) => `${c.name} = k.${c.name}`)}
              FROM ${rows} WHERE ${where}`;
    case 'delete':
      return `DELETE FROM ${table.name} t USING ${rows} WHERE ${where}`;
  }
}
