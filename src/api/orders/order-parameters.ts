import type { OrderFilter } from '../../application/ports/order-ports';
import { ORDER_STATUSES } from '../../domain/order/order-state';
import { parseTypedNumber } from '../../domain/order/tracking-number';
import { parseEmail } from '../../domain/values/email';
import { oneOf } from '../../domain/values/fields';
import { parseInstant, parseTimeBound } from '../../domain/values/instant';
import { parseText, requireString } from '../../domain/values/text';
import { Field } from '../input/fields';
import { ifGiven, MAX_INTEGER, wholeNumber } from '../input/parameters';
import { parseEventCursor, parseListCursor } from './cursors';

export const DEFAULT_LIMIT = 50;
export const MAX_LIMIT = 200;

const parseStatus = oneOf(ORDER_STATUSES);
// An unescaped "+" arrives as a space, which no address has.
const parseEmailFilter = (input: unknown): string =>
  parseEmail(requireString(input).replaceAll(' ', '+'));
const parseFrom = (input: unknown): string => parseTimeBound(input, 'from');
const parseTo = (input: unknown): string => parseTimeBound(input, 'to');

// Parameters have no examples, because Swagger UI would send them.
function Parameter(
  parse: (input: unknown) => unknown,
  description: string,
  schema = {},
): PropertyDecorator {
  return Field(parse, { type: String, required: false, description, ...schema });
}

function LimitParameter(): PropertyDecorator {
  const schema = { type: 'integer', minimum: 1, maximum: MAX_LIMIT, default: DEFAULT_LIMIT };
  return Parameter(wholeNumber(1, MAX_LIMIT), 'The size of a page.', schema);
}

export class ListQuery {
  @Parameter(parseStatus, 'Only orders with this status.', { enum: ORDER_STATUSES })
  status?: string;

  @Parameter(parseText, "Only this customer's orders. Letter case counts.")
  customerId?: string;

  @Parameter(parseTypedNumber, 'Only the order with this number.')
  trackingNumber?: string;

  @Parameter(parseText, 'Only orders with this reference. Letter case counts.')
  reference?: string;

  @Parameter(parseEmailFilter, 'Only orders with this e-mail address, in any letter case.')
  email?: string;

  @Parameter(parseText, 'Only orders with a parcel of this number. Letter case counts.')
  carrierTrackingNumber?: string;

  @Parameter(parseFrom, 'Created at or after this RFC 3339 time, or on or after this UTC date.')
  createdFrom?: string;

  @Parameter(parseTo, 'Created at or before this RFC 3339 time, or on or before this UTC date.')
  createdTo?: string;

  @LimitParameter()
  limit?: string;

  @Parameter(parseListCursor, 'The nextCursor of the page before. Keep the filters the same.')
  cursor?: string;

  toFilter(): OrderFilter {
    return {
      status: ifGiven(this.status, parseStatus),
      customerId: ifGiven(this.customerId, parseText),
      trackingNumber: ifGiven(this.trackingNumber, parseTypedNumber),
      reference: ifGiven(this.reference, parseText),
      email: ifGiven(this.email, parseEmailFilter),
      carrierTrackingNumber: ifGiven(this.carrierTrackingNumber, parseText),
      createdFrom: ifGiven(this.createdFrom, parseFrom),
      createdTo: ifGiven(this.createdTo, parseTo),
      after: ifGiven(this.cursor, parseListCursor),
    };
  }
}

export class PointInTimeQuery {
  @Parameter(wholeNumber(0, MAX_INTEGER), 'The order as it was at this version.', {
    type: 'integer',
    minimum: 0,
  })
  version?: string;

  @Parameter(parseInstant, 'The order as it had been recorded at this RFC 3339 time.')
  asOf?: string;
}

export class EventsQuery {
  @LimitParameter()
  limit?: string;

  @Parameter(parseEventCursor, 'The nextCursor of the page before.')
  cursor?: string;
}
