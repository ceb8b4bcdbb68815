import { MAX_ITEMS } from '../../../domain/order/items/item';
import { addUp } from '../../../domain/values/money';
import { type FileOrder, type Format, Refusal } from '../file-order';
import { statedSumOf } from './bill';
import { recordsOf } from './csv';
import { type Header, readHeader } from './header';
import { isHead, placeOf, type Rows, toOldOrder } from './order';
import { Row } from './row';

/**
 * The CSV that Shopify's admin exports. The file is read twice, so that a fault in its encoding or
 * its quotes, or a row that was sorted away from its order, is known before any order is stored.
 */
export const shopify: Format = async (path, warn) => {
  const header = await readHeader(path, warn);
  const strays = new Map<string, number>();
  let count = 0;
  for await (const rows of groupsOf(path, header)) {
    count++;
    if (!rows.some(isHead)) strays.set(rows[0].cell('Name'), rows[0].line);
  }
  async function* orders(): AsyncGenerator<FileOrder> {
    for await (const rows of groupsOf(path, header)) yield toFileOrder(rows, header, strays);
  }
  return { count, orders: orders() };
};

/** An order has a row for each of its items. They follow each other, and one has the order's own cells. */
async function* groupsOf(path: string, { delimiter, places }: Header): AsyncGenerator<Rows> {
  let rows: [Row, ...Row[]] | undefined;
  let hasHead = false;
  for await (const { line, cells } of recordsOf(path, delimiter)) {
    const row = new Row(line, cells, places);
    // The header comes again where several exports were joined.
    if (row.cell('Total').toLowerCase() === 'total') continue;
    if (rows?.[0].cell('Name') === row.cell('Name') && !(hasHead && isHead(row))) {
      // One row past the limit is enough to refuse the order.
      if (rows.length <= MAX_ITEMS) rows.push(row);
      hasHead ||= isHead(row);
      continue;
    }
    if (rows) yield rows;
    [rows, hasHead] = [[row], isHead(row)];
  }
  if (rows) yield rows;
}

function toFileOrder(
  rows: Rows,
  { width }: Header,
  strays: ReadonlyMap<string, number>,
): FileOrder {
  const [first] = rows;
  const [head, name] = [rows.find(isHead), first.cell('Name')];
  const read: FileOrder['read'] = () => {
    const misfit = rows.find(({ cells }) => cells.length !== width);
    if (misfit) {
      const fault = `The row has ${misfit.cells.length} cells, and the header has ${width}.`;
      throw new Refusal({ line: misfit.line, column: null }, fault);
    }
    const remedy =
      "If the file was sorted, sort it by Name, so that each order's rows are together";
    if (!head) throw first.refusal('Total', `is blank in all rows of this order here. ${remedy}`);
    if (strays.has(name))
      throw head.refusal('Name', `comes again on line ${strays.get(name)}. ${remedy}`);
    if (rows.length > MAX_ITEMS) throw head.refusal('Name', `has more than ${MAX_ITEMS} items`);
    return toOldOrder(head, rows);
  };
  return {
    line: first.line,
    size: addUp(rows.flatMap(({ cells }) => cells.map(({ length }) => length + 1))),
    name: name.slice(0, 64),
    read,
    placeOf: (field) => placeOf(field, head ?? first),
    statedSum: () => head && statedSumOf(head),
  };
}
