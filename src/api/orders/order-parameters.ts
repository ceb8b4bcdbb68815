import { InvalidValue, oneOf, requireString, wholeNumber } from 'ordertrail/kernel';
import type { Search } from '../../application/order-search';
import { type Sort, SORTS } from '../../application/ports/order-ports';
import { MAX_SEARCH_LENGTH, parseSearchText } from '../../application/search/typed-text';
import type { TimeZone } from '../../application/time-zone';
import { ORDER_STATUSES, type OrderStatus } from '../../domain/order/order-state';
import { PAYMENT_STATUSES, type PaymentStatus } from '../../domain/order/payments/payment';
import { parseTypedNumber, type TrackingNumber } from '../../domain/order/tracking-number';
import { type Currency, parseCurrency } from '../../domain/values/currency';
import { parseEmail } from '../../domain/values/email';
import { isPlainDate, parseDate, parseInstant } from '../../domain/values/instant';
import { parseText } from '../../domain/values/text';
import { Parameter } from '../input/fields';
import { MAX_INTEGER } from '../input/parameters';
import { Problem } from '../../http/problem';
import { type ListCursor, parseEventCursor, parseListCursor } from './cursors';

export const DEFAULT_LIMIT = 50;
export const MAX_LIMIT = 200;

// An unescaped "+" arrives as a space, which no address has.
const parseEmailFilter = (input: unknown): string =>
  parseEmail(requireString(input).replaceAll(' ', '+'));

/** An instant, or a date, which stands for the whole of that day in the shop's time zone. */
function parseDateOrInstant(input: unknown): string {
  return isPlainDate(requireString(input)) ? parseDate(input) : parseInstant(input);
}

export function LimitParameter(): PropertyDecorator {
  const schema = { type: 'integer', minimum: 1, maximum: MAX_LIMIT, default: DEFAULT_LIMIT };
  return Parameter(wholeNumber(1, MAX_LIMIT), 'The size of a page.', schema);
}

/** To OpenAPI it is a string and no array, so that a client which passes one word still compiles. */
function WordsParameter(words: readonly string[], description: string): PropertyDecorator {
  const parse = (input: unknown): string[] => [
    ...new Set(
      requireString(input)
        .split(/(?<=[^,\s])\s*,(?=\s*[^,\s])/)
        .map(oneOf(words)),
    ),
  ];
  return Parameter(
    parse,
    `${description} One of ${words.join(', ')}; or several, with commas between.`,
  );
}

function parseTrue(input: unknown): true {
  if (requireString(input).toLowerCase() !== 'true')
    throw new InvalidValue('must be true, or be left out');
  return true;
}

export class ListQuery {
  @Parameter(
    parseSearchText,
    "A tracking number or link, a reference, a customer id, a carrier's number, a payment's " +
      'reference, an e-mail address, a phone number, a postcode, or words of a name. Letter case, ' +
      'accents, spaces, hyphens and the punctuation around it do not matter. If the whole text ' +
      'finds no order, its most telling parts are searched for, and `searchedParts` names them.',
    { maxLength: MAX_SEARCH_LENGTH },
  )
  q?: string;

  @WordsParameter(ORDER_STATUSES, 'Only orders with this status.')
  status?: OrderStatus[];

  @WordsParameter(PAYMENT_STATUSES, 'Only orders whose payment has this status.')
  paymentStatus?: PaymentStatus[];

  @Parameter(parseCurrency, 'Only orders in the currency of this ISO 4217 code.')
  currency?: Currency;

  @Parameter(
    parseTrue,
    'Only confirmed or shipped orders with something left to ship, unless they are refunded.',
    {
      type: 'boolean',
      enum: [true],
    },
  )
  unshipped?: true;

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
    parseDateOrInstant,
    "Created at or after this RFC 3339 time, or on or after this date in the shop's time zone.",
  )
  createdFrom?: string;

  @Parameter(
    parseDateOrInstant,
    "Created at or before this RFC 3339 time, or on or before this date in the shop's time zone.",
  )
  createdTo?: string;

  @Parameter(oneOf(SORTS), 'Which orders come first, by createdAt.', {
    enum: SORTS,
    default: 'newest',
  })
  sort?: Sort;

  @LimitParameter()
  limit?: number;

  @Parameter(parseListCursor, 'The nextCursor of the page before. Keep the filters the same.')
  cursor?: ListCursor;

  toSearch(zone: TimeZone): Search {
    const { cursor, sort = 'newest' } = this;
    if (cursor && cursor.sort !== sort) {
      throw Problem.invalid({
        field: 'cursor',
        message: `belongs to a list with sort=${cursor.sort}`,
      });
    }
    const bound = (given: string | undefined, end: 'from' | 'to'): string | undefined =>
      given && isPlainDate(given) ? zone.boundOf(given, end) : given;
    return {
      text: this.q,
      statuses: this.status,
      paymentStatuses: this.paymentStatus,
      currency: this.currency?.code,
      unshipped: this.unshipped,
      customerId: this.customerId,
      trackingNumber: this.trackingNumber,
      reference: this.reference,
      email: this.email,
      carrierTrackingNumber: this.carrierTrackingNumber,
      createdFrom: bound(this.createdFrom, 'from'),
      createdTo: bound(this.createdTo, 'to'),
      sort,
      after: cursor,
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
