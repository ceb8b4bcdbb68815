import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { OperatorError } from 'ordertrail/kernel';
import { parseOldOrder } from '../../api/orders/old-orders';
import type { OldOrder } from '../../domain/order/importing/old-order';
import { parseJsonBody } from '../../http/json-body';
import { Problem } from '../../http/problem';
import { type FileOrder, type Format, MAX_ORDER_BYTES, Refusal } from './file-order';

const LINE_FEED = 10;

/** Each line is an old order, as `POST /orders/import` takes it. */
export const jsonLines: Format = async (path) => {
  const start = (await buffer(createReadStream(path, { end: 4095 }))).toString().trimStart();
  if (start.includes('\0'))
    throw new OperatorError(
      `${path} is not text in UTF-8. It may be in UTF-16, or be a workbook or an archive.`,
    );
  if (!start.startsWith('{') || /^\{\s*(\n|"orders"\s*:\s*\[)/.test(start)) {
    throw new OperatorError(
      `${path} does not have an order on each line, as a JSON object. For Shopify's CSV, add --format shopify.`,
    );
  }
  return { orders: ordersIn(path) };
};

async function* ordersIn(path: string): AsyncGenerator<FileOrder> {
  let line = 0;
  for await (const bytes of linesOf(path)) {
    line++;
    if (bytes.length < MAX_ORDER_BYTES && bytes.toString().trim() === '') continue;
    yield orderOn(line, bytes);
  }
}

function orderOn(line: number, bytes: Buffer): FileOrder {
  const read = (): OldOrder => {
    if (bytes.length > MAX_ORDER_BYTES)
      throw new Refusal({ line, column: null }, 'The line takes more than 1 MiB.');
    try {
      return parseOldOrder(parseJsonBody(bytes, { 'content-type': 'application/json' }));
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      const { field = 'body' } = error.extra.errors?.[0] ?? {};
      const column = field === 'body' || field === 'order' ? null : field;
      throw new Refusal({ line, column }, error.message.replace(/^(body|order) /, 'The line '));
    }
  };
  return { line, size: bytes.length, read, placeOf: (field) => ({ line, column: field || null }) };
}

/** A line past the limit is cut short, since `readline` would keep a whole file that has no line ends. */
async function* linesOf(path: string): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  const joined = (part: Buffer): Buffer =>
    rest.length > MAX_ORDER_BYTES ? rest : Buffer.concat([rest, part]);
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
    let start = 0;
    for (let end; (end = chunk.indexOf(LINE_FEED, start)) >= 0; start = end + 1) {
      yield joined(chunk.subarray(start, end));
      rest = rest.subarray(0, 0);
    }
    rest = joined(chunk.subarray(start));
  }
  yield rest;
}
