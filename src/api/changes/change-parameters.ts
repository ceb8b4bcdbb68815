import { type ChangeCursor, wholeNumber } from 'ordertrail/kernel';
import { Parameter } from '../input/fields';
import { parseId } from '../input/parameters';
import { decode, encode } from '../orders/cursors';

export const DEFAULT_LIMIT = 100;
const MAX_LIMIT = 1000;
const MAX_WAIT_SECONDS = 60;

export function changeCursor({ position, mark }: ChangeCursor): string {
  return encode('changes', String(position), mark);
}

function parseChangeCursor(input: unknown): ChangeCursor | 'now' {
  if (input === 'now') return input;
  return decode(input, 'changes', ([position, mark = '']) => ({
    position: wholeNumber(0, Number.MAX_SAFE_INTEGER)(position),
    mark: parseId('cursor', mark),
  }));
}

function Count(
  minimum: number,
  maximum: number,
  fallback: number,
  description: string,
): PropertyDecorator {
  const schema = { type: 'integer', minimum, maximum, default: fallback } as const;
  return Parameter(wholeNumber(minimum, maximum), description, schema);
}

export class ChangesQuery {
  @Parameter(
    parseChangeCursor,
    'The last nextCursor, or `now` for the present. Without it, the oldest entry kept.',
  )
  cursor?: ChangeCursor | 'now';

  @Count(1, MAX_LIMIT, DEFAULT_LIMIT, 'The size of a page.')
  limit?: number;

  @Count(0, MAX_WAIT_SECONDS, 0, 'Seconds to wait for a change, if there is none yet.')
  wait?: number;
}
