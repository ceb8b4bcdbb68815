import { wholeNumber } from 'ordertrail/kernel';
import type { JournalPosition } from '../../application/ports/journal';
import { MAX_REPORT_DAYS, type Period } from '../../application/sales-reports';
import { parseDate, parseInstant } from '../../domain/values/instant';
import { parseUuid } from '../../domain/values/uuid';
import { Parameter } from '../input/fields';
import { MAX_INTEGER } from '../input/parameters';
import { decode, encode } from '../orders/cursors';
import { LimitParameter } from '../orders/order-parameters';

const DAY = { format: 'date', required: true };

export class PeriodQuery implements Period {
  @Parameter(parseDate, "The first day, in the shop's time zone.", {
    ...DAY,
    example: '2026-01-01',
  })
  from!: string;

  @Parameter(parseDate, `The last day. A sales report has at most ${MAX_REPORT_DAYS}.`, {
    ...DAY,
    example: '2026-01-31',
  })
  to!: string;
}

export class JournalQuery extends PeriodQuery {
  @LimitParameter()
  limit?: number;

  @Parameter(parseJournalCursor, 'The nextCursor of the page before. Keep the days the same.')
  cursor?: JournalPosition;
}

export function journalCursor({ occurredAt, orderId, position }: JournalPosition): string {
  return encode('journal', occurredAt, orderId, String(position));
}

function parseJournalCursor(input: unknown): JournalPosition {
  return decode(input, 'journal', ([occurredAt, orderId, position]) => ({
    occurredAt: parseInstant(occurredAt),
    orderId: parseUuid(orderId),
    position: wholeNumber(0, MAX_INTEGER)(position),
  }));
}
