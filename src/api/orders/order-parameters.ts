import type { ListPosition, OrderFilter } from '../../application/ports/order-ports';
import { ORDER_STATUSES, type OrderStatus } from '../../domain/order/order-state';
import { parseTypedNumber, type TrackingNumber } from '../../domain/order/tracking-number';
import { parseEmail } from '../../domain/values/email';
import { oneOf } from '../../domain/values/fields';
import { parseInstant, parseTimeBound } from '../../domain/values/instant';
import { parseText, requireString } from '../../domain/values/text';
import { Parameter } from '../input/fields';
import { MAX_INTEGER, wholeNumber } from '../input/parameters';
import { parseEventCursor, parseListCursor } from './cursors';

export const DEFAULT_LIMIT = 50;
export const MAX_LIMIT = 200;

// An unescaped "+" arrives as a space, which no address has.
const parseEmailFilter = (input: unknown): string =>
  parseEmail(requireString(input).replaceAll(' ', '+'));

/** One end of a range, with the text that it was read from. */
export interface TimeBound {
  readonly instant: string;
  readonly text: string;
}

const timeBound =
  (end: 'from' | 'to') =>
  (input: unknown): TimeBound => ({
    instant: parseTimeBound(input, end),
    text: requireString(input),
  });

function LimitParameter(): PropertyDecorator {
  const schema = { type: 'integer', minimum: 1, maximum: MAX_LIMIT, default: DEFAULT_LIMIT };
  return Parameter(wholeNumber(1, MAX_LIMIT), 'The size of a page.', schema);
}

export class ListQuery {
  @Parameter(oneOf(ORDER_STATUSES), 'Only orders with this status.', { enum: ORDER_STATUSES })
  status?: OrderStatus;

  @Parameter(parseText, "Only this customer's orders. Letter case counts.")
  customerId?: string;

  @Parameter(parseTypedNumber, 'Only the order with this number.')
  trackingNumber?: TrackingNumber;

  @Parameter(parseText, 'Only orders with this reference. Letter case counts.')
  reference?: string;

  @Parameter(parseEmailFilter, 'Only orders with this e-mail address, in any letter case.')
  email?: string;

  @Parameter(parseText, 'Only orders with a parcel of this number. Letter case counts.')
  carrierTrackingNumber?: string;

  @Parameter(
    timeBound('from'),
    'Created at or after this RFC 3339 time, or on or after this UTC date.',
  )
  createdFrom?: TimeBound;

  @Parameter(
    timeBound('to'),
    'Created at or before this RFC 3339 time, or on or before this UTC date.',
  )
  createdTo?: TimeBound;

  @LimitParameter()
  limit?: number;

  @Parameter(parseListCursor, 'The nextCursor of the page before. Keep the filters the same.')
  cursor?: ListPosition;

  toFilter(): OrderFilter {
    return {
      status: this.status,
      customerId: this.customerId,
      trackingNumber: this.trackingNumber,
      reference: this.reference,
      email: this.email,
      carrierTrackingNumber: this.carrierTrackingNumber,
      createdFrom: this.createdFrom?.instant,
      createdTo: this.createdTo?.instant,
      after: this.cursor,
    };
  }
}

export class PointInTimeQuery {
  @Parameter(wholeNumber(0, MAX_INTEGER), 'The order as it was at this version.', {
    type: 'integer',
    minimum: 0,
  })
  version?: number;

  @Parameter(parseInstant, 'The order as it had been recorded at this RFC 3339 time.')
  asOf?: string;
}

export class EventsQuery {
  @LimitParameter()
  limit?: number;

  @Parameter(parseEventCursor, 'The nextCursor of the page before.')
  cursor?: number;
}
