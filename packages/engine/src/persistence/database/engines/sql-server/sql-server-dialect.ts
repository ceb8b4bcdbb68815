import type { EntityMetadata } from 'typeorm';
import { columnName, isIndexed, list, tableName } from '../../batching/fields';
import type { Statement } from '../../batching/steps';
import { converting, jsonAsText } from '../../orm/column-types';
import type { Dialect } from '../engine';
import { asParameter, openJson, ROW_NUMBER, valueOf } from './open-json';

const BINARY = 'Latin1_General_100_BIN2';

/** A foreign key's check takes no table hint, and as a merge or hash join would lock every row. */
const BY_INDEX = 'OPTION (LOOP JOIN)';

/** The number of the error that a batch throws, with the failed statement's index as its message. */
export const STEP_FELL_SHORT = 50409;

export const sqlServerDialect: Dialect = {
  kind: 'mssql',
  columnTypes: {
    uuid: { type: 'uniqueidentifier', transformer: converting((id: string) => id.toLowerCase()) },
    varchar: { type: 'varchar', collation: BINARY },
    nvarchar: { type: 'nvarchar', collation: BINARY },
    text: { type: 'nvarchar', length: 'MAX' },
    json: { type: 'nvarchar', length: 'MAX', transformer: jsonAsText },
    int: { type: 'int' },
    bigint: { type: 'bigint', transformer: converting(Number) },
    boolean: { type: 'bit' },
    timestamptz: {
      type: 'datetime2',
      precision: 3,
      // A Date from the driver, or zoneless text from FOR JSON.
      transformer: converting((time: Date | string) =>
        (typeof time === 'string' ? new Date(`${time}Z`) : time).toISOString(),
      ),
    },
  },
  falseLiteral: '0',
  // Only with READ_COMMITTED_SNAPSHOT, which is the database owner's choice.
  statementSeesOneSnapshot: false,
  keys: (fields) => openJson(fields, 0),
  key: valueOf,
  parameter: asParameter,
  join: 'JOIN',
  // OPENJSON is always guessed at 50 rows, for which a scan can look cheaper, and lock every row.
  seekHint: 'WITH (FORCESEEK)',
  equals: (column, key) => `${column} = ${key}`,
  read: (alias, column) => `${alias}.${columnName(column)}`,
  jsonRows: (values, from) =>
    `(SELECT ${list(values, (value, n) => `${value} AS [${n}]`)} FROM ${from}
      FOR JSON PATH, INCLUDE_NULL_VALUES)`,
  sizeOf: (entity) =>
    entity.oneToManyRelations.reduce(
      (sum, { inverseEntityMetadata: child, inverseRelation }) => {
        const on = inverseRelation!.joinColumns.map(
          (c) => `c.${columnName(c)} = t.${columnName(c.referencedColumn!)}`,
        );
        const from = `${tableName(child)} c WHERE ${on.join(' AND ')}`;
        return `${sum} + COALESCE((SELECT SUM(${rowSize(child, 'c')}) FROM ${from}), 0)`;
      },
      rowSize(entity, 't'),
    ),
  fits: (json, bytes) => `DATALENGTH(${json}) / 2 <= ${bytes}`,
  // SQL Server needs no cast here, but Babelfish types a CASE over nvarchar as varchar.
  columnsOf: (table) =>
    `SELECT name, TYPE_NAME(user_type_id) AS type FROM sys.columns WHERE object_id = OBJECT_ID(N'${table}')`,
  longText: (expression) => `CAST(${expression} AS nvarchar(max))`,
};

/** Text is counted as it is stored, and any other value as what it may take in JSON. */
function rowSize({ columns }: EntityMetadata, alias: string): string {
  const texts = columns.filter(({ type }) => type === 'nvarchar');
  const lengths = texts.map((column) => `COALESCE(DATALENGTH(${alias}.${columnName(column)}), 0)`);
  return [20 * columns.length, ...lengths].join(' + ');
}

/**
 * A whole transaction as one request. Statement n takes its rows as JSON in parameter 2n and their
 * number in 2n+1, and is passed over when there are none. One text thus serves batches of any size
 * and any mix, and the server compiles it once.
 */
export function sqlServerTransaction(statements: readonly Statement[]): string {
  const steps = statements.map((statement, n) => {
    const count = `@${2 * n + 1}`;
    const check = statement.operation.required
      ? `IF @@ROWCOUNT < ${count} THROW ${STEP_FELL_SHORT}, '${n}', 1;`
      : '';
    return `IF ${count} > 0 BEGIN ${sqlFor(statement, 2 * n)}; ${check} END`;
  });
  return `SET XACT_ABORT ON; SET LOCK_TIMEOUT 1000;
    BEGIN TRY BEGIN TRANSACTION;
    ${steps.join('\n')}
    COMMIT TRANSACTION; END TRY
    BEGIN CATCH IF @@TRANCOUNT > 0 ROLLBACK TRANSACTION; THROW; END CATCH`;
}

function sqlFor(statement: Statement, parameter: number): string {
  const { operation, entity, table, assigned, matched, fields } = statement;
  // Only ORDER BY has an identity column follow the rows' order, which is that of a feed.
  const isOrdered = operation.verb === 'insert' && entity.generatedColumns.length > 0;
  const rows = openJson(fields, parameter, isOrdered);
  const hint = isIndexed(
    entity,
    matched.map(({ column }) => column),
  )
    ? sqlServerDialect.seekHint
    : '';
  const on = matched.map((f) => `t.${columnName(f.column)} = ${valueOf(f)}`);
  const from = `${rows} JOIN ${table} t ${hint} ON ${on.join(' AND ')}`;
  switch (operation.verb) {
    case 'insert':
      return `INSERT INTO ${table} (${list(assigned, (f) => columnName(f.column))})
              SELECT ${list(assigned, valueOf)} FROM ${rows}
              ${isOrdered ? `ORDER BY ${ROW_NUMBER}` : ''} ${BY_INDEX}`;
    case 'update':
      return `UPDATE t SET ${list(assigned, (f) => `${columnName(f.column)} = ${valueOf(f)}`)}
              FROM ${from} ${hint && BY_INDEX}`;
    case 'delete':
      return `DELETE t FROM ${from} ${hint && BY_INDEX}`;
  }
}
