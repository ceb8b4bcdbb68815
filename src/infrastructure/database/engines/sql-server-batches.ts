import * as mssql from 'mssql';
import type { SqlRow } from '../engine';
import type { Operation, Write } from '../operation';
import type { Column, ColumnKind } from '../table';
import { list, names } from './shared';
import { sqlServerDialect } from './sql-server-dialect';

export interface Batch {
  readonly sql: string;
  readonly parameters: readonly { readonly type: mssql.ISqlType; readonly value: unknown }[];
}

/** The number of the error that a batch throws, with the failed write's index as its message. */
export const STEP_FELL_SHORT = 50409;

/** The server's limits on one request, and on one INSERT. */
const MAX_PARAMETERS = 2098;
const MAX_ROWS = 1000;

const PREAMBLE = 'SET XACT_ABORT ON; SET NOCOUNT ON; SET LOCK_TIMEOUT 1000;';

const PARAMETER_TYPES: Record<ColumnKind, mssql.ISqlType> = {
  uuid: mssql.UniqueIdentifier(),
  code: mssql.VarChar(200),
  text: mssql.NVarChar(200),
  longText: mssql.NVarChar(mssql.MAX),
  json: mssql.NVarChar(mssql.MAX),
  int: mssql.Int(),
  bigint: mssql.BigInt(),
  boolean: mssql.Bit(),
  time: mssql.DateTime2(3),
};

/** Packs a transaction's statements into as few requests as the parameter limit allows. */
export function batchesFor(writes: readonly Write[]): Batch[] {
  let batch = { sql: PREAMBLE, parameters: [] as Batch['parameters'][number][] };
  const batches = [batch];
  const placeholder = (field: Column, row: SqlRow): string =>
    `@${batch.parameters.push({ type: PARAMETER_TYPES[field.kind], value: bound(field, row) }) - 1}`;

  writes.forEach(({ operation, rows }, step) => {
    const { fields, required } = operation;
    for (let done = 0; done < rows.length;) {
      const room = Math.floor((MAX_PARAMETERS - batch.parameters.length) / fields.length);
      if (room === 0) {
        batches.push((batch = { sql: PREAMBLE, parameters: [] }));
        continue;
      }
      const part = rows.slice(done, done + Math.min(room, MAX_ROWS)) as SqlRow[];
      const values = list(part, (row) => `(${list(fields, (field) => placeholder(field, row))})`);
      batch.sql += `\n${statement(operation, values)};`;
      if (required) {
        batch.sql += `\nIF @@ROWCOUNT < ${part.length} THROW ${STEP_FELL_SHORT}, '${step}', 1;`;
      }
      done += part.length;
    }
  });
  return batches;
}

/** Most transactions fit in one request, and then take one round trip. */
export function inOwnTransaction({ sql, parameters }: Batch): Batch {
  return {
    sql: `BEGIN TRY BEGIN TRANSACTION; ${sql} COMMIT TRANSACTION; END TRY
          BEGIN CATCH IF @@TRANCOUNT > 0 ROLLBACK TRANSACTION; THROW; END CATCH`,
    parameters,
  };
}

function statement({ verb, table, assigned, matched, fields }: Operation, values: string): string {
  const on = matched.map((c) => `t.${c.name} = ${sqlServerDialect.key({ ...c, name: c.field })}`);
  const from = `${table.name} t JOIN (VALUES ${values}) k (${names(fields)}) ON ${on.join(' AND ')}`;
  switch (verb) {
    case 'insert':
      return `INSERT INTO ${table.name} (${names(assigned)}) VALUES ${values}`;
    case 'update':
      return `UPDATE t SET ${list(assigned, (c) => `${c.name} = k.${c.name}`)} FROM ${from}`;
    case 'delete':
      return `DELETE t FROM ${from}`;
  }
}

function bound({ name, kind }: Column, row: SqlRow): unknown {
  const value = row[name];
  if (kind === 'json') return JSON.stringify(value);
  return kind === 'time' && value !== null ? new Date(value as string) : value;
}
