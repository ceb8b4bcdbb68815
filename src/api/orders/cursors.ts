import { type ListPosition, type Sort, SORTS } from '../../application/ports/order-ports';
import { InvalidValue, oneOf, requireString, wholeNumber } from '../../kernel';
import { parseTrackingNumber } from '../../domain/order/tracking-number';
import { parseInstant } from '../../domain/values/instant';
import { MAX_INTEGER } from '../input/parameters';

export interface ListCursor extends ListPosition {
  readonly sort: Sort;
}

export function listCursor({ createdAt, trackingNumber }: ListPosition, sort?: Sort): string {
  return encode('orders', createdAt, trackingNumber, ...(sort === 'oldest' ? [sort] : []));
}

export function parseListCursor(input: unknown): ListCursor {
  return decode(input, 'orders', ([createdAt, trackingNumber, sort = 'newest']) => ({
    createdAt: parseInstant(createdAt),
    trackingNumber: parseTrackingNumber(trackingNumber),
    sort: oneOf(SORTS)(sort),
  }));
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
