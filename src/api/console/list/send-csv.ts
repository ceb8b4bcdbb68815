import { stringify } from 'csv-stringify/sync';
import type { FastifyReply } from 'fastify';
import type { OutgoingHttpHeaders } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { OrderPage } from '../../../application/ports/order-ports';
import { noteFailure } from '../../http/problem-filter';
import { CSV_COLUMNS } from './csv-columns';

const FORMAT = { record_delimiter: 'windows', quoted: true } as const;
const CUT_SHORT = 'INCOMPLETE: the download failed here. Download the list again.';
/** A reader that has stopped would keep its place among the requests in flight. */
const STALLED_MS = 60_000;

/** Holds one page at a time, and reads the next when the caller has taken that. */
export async function sendCsv(reply: FastifyReply, pages: AsyncIterator<OrderPage>): Promise<void> {
  // Until the first page is here, a failure can still be an answer of its own.
  let page = await pages.next();
  const name = `orders-${new Date().toISOString().slice(0, 10)}.csv`;
  const { raw, request } = reply
    .type('text/csv; charset=utf-8')
    .header('content-disposition', `attachment; filename="${name}"`)
    .hijack();
  raw.writeHead(200, reply.getHeaders() as OutgoingHttpHeaders).setTimeout(STALLED_MS);
  if (request.method === 'HEAD') return void raw.end();

  async function* lines(): AsyncGenerator<string> {
    yield stringify([Object.keys(CSV_COLUMNS)], { ...FORMAT, bom: true });
    const cells = Object.values(CSV_COLUMNS);
    while (!page.done) {
      yield stringify(
        page.value.orders.map((order) => cells.map((cell) => cell(order))),
        FORMAT,
      );
      page = await pages.next();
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
