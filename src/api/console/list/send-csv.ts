import { stringify } from 'csv-stringify/sync';
import type { FastifyReply } from 'fastify';
import type { OutgoingHttpHeaders } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { ListPosition, OrderPage } from '../../../application/ports/order-ports';
import { noteFailure } from '../../http/problem-filter';
import { CSV_COLUMNS } from './csv-columns';

const FORMAT = { record_delimiter: 'windows', quoted: true } as const;
const CUT_SHORT = 'INCOMPLETE: the download failed here. Download the list again.';

type ReadPage = (after: ListPosition | undefined) => Promise<OrderPage>;

/** Holds the rows of one page at a time, and reads the next when the caller has taken them. */
export async function sendCsv(reply: FastifyReply, readPage: ReadPage): Promise<void> {
  // Until the first page is here, a failure can still be an answer of its own.
  let page = await readPage(undefined).then(toRows);
  const name = `orders-${new Date().toISOString().slice(0, 10)}.csv`;
  const { raw, request } = reply
    .type('text/csv; charset=utf-8')
    .header('content-disposition', `attachment; filename="${name}"`)
    .hijack();
  raw.writeHead(200, reply.getHeaders() as OutgoingHttpHeaders);
  if (request.method === 'HEAD') return void raw.end();

  async function* lines(): AsyncGenerator<string | Buffer> {
    yield stringify([Object.keys(CSV_COLUMNS)], { ...FORMAT, bom: true });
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

/** So that a slow reader keeps no order on the heap. */
function toRows({ orders, next }: OrderPage): { rows: Buffer; next: ListPosition | undefined } {
  const cells = Object.values(CSV_COLUMNS);
  const records = orders.map((order) => cells.map((cell) => cell(order)));
  return { rows: Buffer.from(stringify(records, FORMAT)), next };
}
