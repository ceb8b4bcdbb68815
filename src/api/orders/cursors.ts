import { InvalidValue, oneOf, requireString, wholeNumber } from 'ordertrail/kernel';
import type { SearchPosition } from '../../application/order-search';
import { type Sort, SORTS } from '../../application/ports/order-ports';
import type { Span } from '../../application/search/parts';
import { MAX_FOUND_PARTS } from '../../application/search/telling-parts';
import { MAX_SEARCH_LENGTH } from '../../application/search/typed-text';
import { parseTrackingNumber } from '../../domain/order/tracking-number';
import { parseInstant } from '../../domain/values/instant';
import { MAX_INTEGER } from '../input/parameters';

export interface ListCursor extends SearchPosition {
  readonly sort: Sort;
}

export function listCursor(position: SearchPosition, sort: Sort = 'newest'): string {
  const { createdAt, trackingNumber, spans = [] } = position;
  const more = sort === 'newest' && spans.length === 0 ? [] : [sort];
  return encode('orders', createdAt, trackingNumber, ...more, ...spans.map((one) => one.join('-')));
}

export function parseListCursor(input: unknown): ListCursor {
  return decode(input, 'orders', ([createdAt, trackingNumber, sort = 'newest', ...spans]) => ({
    createdAt: parseInstant(createdAt),
    trackingNumber: parseTrackingNumber(trackingNumber),
    sort: oneOf(SORTS)(sort),
    spans: spans.slice(0, MAX_FOUND_PARTS).map(parseSpan),
  }));
}

function parseSpan(span: string): Span {
  const [start, end] = span.split('-');
  const parseOffset = wholeNumber(0, MAX_SEARCH_LENGTH);
  return [parseOffset(start), parseOffset(end)];
}

export function eventCursor(offset: number): string {
  return encode('events', String(offset));
}

export function parseEventCursor(input: unknown): number {
  return decode(input, 'events', ([offset]) => wholeNumber(0, MAX_INTEGER)(offset));
}

export function encode(...parts: string[]): string {
  return Buffer.from(parts.join(' ')).toString('base64url');
}

export function decode<Position>(
  input: unknown,
  kind: string,
  parse: (parts: string[]) => Position,
): Position {
  const cursor = requireString(input);
  const [found = '', ...parts] = Buffer.from(cursor, 'base64url').toString().split(' ');
  try {
    if (found === kind && encode(found, ...parts) === cursor) return parse(parts);
  } catch (error) {
    if (!(error instanceof InvalidValue)) throw error;
  }
  throw new InvalidValue('must be the nextCursor of an earlier page of this list');
}
