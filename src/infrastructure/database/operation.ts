import type { AnyTable, Column, ColumnName, Table } from './table';

/** One kind of change to one table, for any number of rows. Its SQL is built once. */
export interface Operation {
  readonly id: number;
  readonly verb: 'insert' | 'update' | 'delete';
  readonly table: AnyTable;
  /** The columns that are written, each from the field of the same name. */
  readonly assigned: readonly Column[];
  /** The columns that select a row, and the field that each must equal. */
  readonly matched: readonly (Column & { readonly field: string })[];
  /** Every field that a row carries. */
  readonly fields: readonly Column[];
  /** Whether a row that matches nothing is a `WriteConflict`. */
  readonly required: boolean;
}

export interface Write {
  readonly operation: Operation;
  readonly rows: readonly object[];
}

export type Writer<Row> = (rows: readonly Row[]) => Write;

type Expected<Row, Name extends ColumnName<Row>> = { [N in Name as `expected_${N}`]: Row[N] };

export function inserter<Row, Generated extends ColumnName<Row> = never>(
  table: Table<Row>,
): Writer<Omit<Row, Generated>> {
  return writer({ verb: 'insert', table, assigned: table.writable, matched: [], required: false });
}

/** With `expect`, the update is conditional: the column must still hold `expected_<column>`. */
export function updater<
  Row,
  Set extends ColumnName<Row> = ColumnName<Row>,
  Expect extends ColumnName<Row> = never,
>(
  table: Table<Row>,
  options: { set?: readonly Set[]; expect?: Expect; required?: boolean } = {},
): Writer<Partial<Row> & Pick<Row, Set> & Expected<Row, Expect>> {
  const { set, expect, required = expect !== undefined } = options;
  const assigned = set
    ? table.pick(set)
    : table.writable.filter(({ name }) => !table.key.some((key) => key === name));
  const matched = [
    ...matching(table.pick(table.key)),
    ...matching(table.pick(expect ? [expect] : []), 'expected_'),
  ];
  return writer({ verb: 'update', table, assigned, matched, required });
}

export function deleter<Row, By extends ColumnName<Row>>(
  table: Table<Row>,
  by: readonly By[],
  { required = false } = {},
): Writer<Pick<Row, By>> {
  const matched = matching(table.pick(by));
  return writer({ verb: 'delete', table, assigned: [], matched, required });
}

/**
 * Joins the rows of like operations, and orders them: conditional updates first, so that a writer
 * that has lost its race touches no child row, and a parent's insert before its children's.
 */
export function merge(writes: Iterable<Write>): Write[] {
  const merged = new Map<Operation, object[]>();
  for (const { operation, rows } of writes) {
    const known = merged.get(operation);
    if (known) for (const row of rows) known.push(row);
    else if (rows.length > 0) merged.set(operation, [...rows]);
  }
  return Array.from(merged, ([operation, rows]) => ({ operation, rows })).sort(
    (a, b) => stage(a.operation) - stage(b.operation) || a.operation.id - b.operation.id,
  );
}

function stage({ verb, required, table }: Operation): number {
  if (required) return 0;
  if (verb !== 'insert') return 1;
  return table.isChild ? 3 : 2;
}

function matching(columns: readonly Column[], prefix = ''): Operation['matched'] {
  return columns.map((column) => ({ ...column, field: prefix + column.name }));
}

let operationCount = 0;

function writer(parts: Omit<Operation, 'id' | 'fields'>): Writer<object> {
  const matchedFields = parts.matched.map(({ field, kind }) => ({ name: field, kind }));
  const operation = {
    ...parts,
    id: operationCount++,
    fields: [...parts.assigned, ...matchedFields],
  };
  return (rows) => ({ operation, rows });
}
