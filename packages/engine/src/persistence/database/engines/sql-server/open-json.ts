import { asJson, type Field, list } from '../../batching/fields';

// A batch travels as one parameter of JSON, in a form that is right on SQL Server and on Babelfish,
// whose OPENJSON leaves a string's escapes in it, and takes no typed column over 4,000 characters.

/** Each is sent as `~` and its place in this list, and the statement puts it back. */
const ESCAPED = ['~', '"', '\\', '\n', '\r', '\t'];

/** OPENJSON cuts text to its type's length without a word, so these are wider than any column. */
const WIDE_TYPES: Record<string, string> = {
  varchar: 'varchar(4000)',
  nvarchar: 'nvarchar(4000)',
  datetime2: 'datetime2(3)',
};

const isLong = ({ column }: Field): boolean => column.length === 'MAX';

export function asParameter(fields: readonly Field[], rows: readonly object[]): string {
  return asJson(fields, rows, (value, { column }) =>
    column.type === 'nvarchar'
      ? (value as string).replace(/[~"\\\n\r\t]/g, (character) => `~${ESCAPED.indexOf(character)}`)
      : value,
  );
}

/** The place of a row in the parameter. */
export const ROW_NUMBER = 'CAST(r.[key] AS int)';

/** The parameter's rows, as a table `k`. Only numbered ones have `ROW_NUMBER`. */
export function openJson(fields: readonly Field[], parameter: number, isNumbered = false): string {
  const columns = list(
    fields.filter((field) => !isLong(field)),
    ({ name, column }) =>
      `[${name}] ${WIDE_TYPES[String(column.type)] ?? String(column.type)} '$.${name}'`,
  );
  return isNumbered || fields.some(isLong)
    ? `OPENJSON(@${parameter}) r CROSS APPLY OPENJSON(r.value) WITH (${columns}) k`
    : `OPENJSON(@${parameter}) WITH (${columns}) k`;
}

/** A field of those rows, in its column's collation. */
export function valueOf(field: Field): string {
  const { name, column } = field;
  const sent = isLong(field)
    ? `(SELECT value FROM OPENJSON(r.value) WHERE [key] = '${name}')`
    : `k.[${name}]`;
  const text = `${sent} COLLATE Latin1_General_100_BIN2`;
  if (column.type !== 'nvarchar') return column.type === 'varchar' ? text : sent;
  return ESCAPED.reduceRight(
    (sql, character, n) => `REPLACE(${sql}, N'~${n}', NCHAR(${character.charCodeAt(0)}))`,
    text,
  );
}
