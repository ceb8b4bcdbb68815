import { CsvError, parse } from 'csv-parse';
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { OperatorError } from 'ordertrail/kernel';
import { MAX_ORDER_BYTES } from '../file-order';

export interface CsvRecord {
  /** Where it begins. A cell can span several lines. */
  readonly line: number;
  readonly cells: readonly string[];
}

/** The records that are not blank. A file that is not CSV in UTF-8 is an `OperatorError`. */
export async function* recordsOf(path: string, delimiter: string): AsyncGenerator<CsvRecord> {
  const parser = parse({
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    max_record_size: MAX_ORDER_BYTES,
  });
  // An error also reaches the loop below, through the parser.
  pipeline(createReadStream(path), asUtf8, parser, () => {});
  // The parser's own count takes a CRLF within a cell for two lines.
  let line = 1;
  try {
    for await (const cells of parser as AsyncIterable<string[]>) {
      if (cells.some(Boolean)) yield { line, cells };
      line++;
      for (const cell of cells) if (cell.includes('\n')) line += cell.split('\n').length - 1;
    }
  } catch (error) {
    if (error instanceof CsvError)
      throw new OperatorError(`${path} is not valid CSV. ${whyNot(error)}`);
    if ((error as NodeJS.ErrnoException).code !== 'ERR_ENCODING_INVALID_ENCODED_DATA') throw error;
    throw new OperatorError(
      `${path} is not text in UTF-8. In a spreadsheet, save it as "CSV UTF-8".`,
    );
  }
}

/** Drops a byte-order mark, and fails on bytes of another encoding. */
async function* asUtf8(chunks: AsyncIterable<Buffer>): AsyncGenerator<string> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  for await (const chunk of chunks) yield decoder.decode(chunk, { stream: true });
  yield decoder.decode();
}

/** The parser's own message would quote the cell, which may be a customer's address. */
function whyNot({ code, lines }: CsvError): string {
  if (code === 'CSV_QUOTE_NOT_CLOSED')
    return 'It ends within a quoted cell, so it may be cut short.';
  const fault = code === 'CSV_MAX_RECORD_SIZE' ? 'takes more than 1 MiB' : 'has a stray quote';
  return `A row near line ${String(lines)} ${fault}.`;
}
