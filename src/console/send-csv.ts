import { stringify } from 'csv-stringify/sync';
import type { FastifyReply } from 'fastify';
import type { OutgoingHttpHeaders } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { noteFailure } from '../http/problem-filter';

const FORMAT = { record_delimiter: 'windows', quoted: true } as const;
const CUT_SHORT = 'INCOMPLETE: the download failed here. Download the list again.';

interface CsvPage<Position> {
  readonly records: readonly (readonly string[])[];
  readonly next: Position | undefined;
}

export interface Csv<Position> {
  /** Of the file, without its ending. */
  readonly name: string;
  readonly header: readonly string[];
  readonly readPage: (after: Position | undefined) => Promise<CsvPage<Position>>;
}

/** Holds the rows of one page at a time, and reads the next when the caller has taken them. */
export async function sendCsv<Position>(
  reply: FastifyReply,
  { name, header, readPage }: Csv<Position>,
): Promise<void> {
  // Until the first page is here, a failure can still be an answer of its own.
  let page = await readPage(undefined).then(toRows);
  const { raw, request } = reply
    .type('text/csv; charset=utf-8')
    .header('content-disposition', `attachment; filename="${name}.csv"`)
    .hijack();
  raw.writeHead(200, reply.getHeaders() as OutgoingHttpHeaders);
  if (request.method === 'HEAD') return void raw.end();

  async function* lines(): AsyncGenerator<string | Buffer> {
    yield stringify([header], { ...FORMAT, bom: true });
    yield page.rows;
    while (page.next) {
      page = await readPage(page.next).then(toRows);
      yield page.rows;
    }
  }

  try {
    await pipeline(lines, raw, { end: false });
    raw.end();
  } catch (error) {
    if (raw.destroyed) return;
    noteFailure(error, request);
    // Without its last chunk the download fails. The row is for where a proxy hides that.
    raw.write(stringify([[CUT_SHORT]], FORMAT), () => raw.destroy());
  }
}

/** So that a slow reader keeps nothing on the heap. */
function toRows<Position>({ records, next }: CsvPage<Position>): { rows: Buffer; next?: Position } {
  return { rows: Buffer.from(stringify([...records], FORMAT)), next };
}
