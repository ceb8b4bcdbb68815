import { parse } from 'csv-parse/sync';
import { createReadStream } from 'node:fs';
import { text } from 'node:stream/consumers';
import { OperatorError } from 'ordertrail/kernel';
import { type Column, EXPECTED, OCCASIONAL, REQUIRED } from './columns';

export interface Header {
  readonly delimiter: string;
  readonly width: number;
  readonly places: ReadonlyMap<Column, number>;
}

/** A spreadsheet saves with the delimiter of its user's country. */
const DELIMITERS = [',', ';', '\t'];

export async function readHeader(path: string, warn: (message: string) => void): Promise<Header> {
  const start = await text(createReadStream(path, { end: 65_535 }));
  if (start.includes('\0'))
    throw new OperatorError(
      `${path} is not text in UTF-8. Unpack it if it is an archive. In a spreadsheet, save it as "CSV UTF-8".`,
    );
  const [first = ''] = start.trimStart().split(/[\r\n]/, 1);
  const [header] = DELIMITERS.map((delimiter) => headerOf(first, delimiter, path)).sort(
    (a, b) => b.places.size - a.places.size,
  );
  const lacking = (columns: readonly Column[]): string =>
    columns.filter((column) => !header!.places.has(column)).join(', ');
  if (lacking(REQUIRED)) {
    throw new OperatorError(
      `${path} is not Shopify's export of orders. It lacks these columns: ${lacking(REQUIRED)}.`,
    );
  }
  if (lacking(EXPECTED))
    warn(`The orders will lack what these columns hold: ${lacking(EXPECTED)}.`);
  return header!;
}

function headerOf(line: string, delimiter: string, path: string): Header {
  const [cells = []] = parse(line, { delimiter, skip_records_with_error: true });
  const names = cells.map((name) => name.trim().toLowerCase());
  const places = new Map<Column, number>();
  for (const column of [...REQUIRED, ...EXPECTED, ...OCCASIONAL]) {
    const place = names.indexOf(column.toLowerCase());
    if (place !== names.lastIndexOf(column.toLowerCase()))
      throw new OperatorError(`${path} has two columns named ${column}. Remove one of them.`);
    if (place >= 0) places.set(column, place);
  }
  return { delimiter, width: names.length, places };
}
