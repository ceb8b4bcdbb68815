import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import type { PastEvent } from '../../kernel';
import { ORDER_EVENTS, type OrderEvent } from '../../domain/order/order-events';
import type { Details } from '../../domain/order/details';
import type { Goodwill } from '../../domain/order/payments/events';
import type { Currency } from '../../domain/values/currency';
import { formatAmount } from '../../domain/values/money';
import { Is, Many, MaybeText, NextCursor, Time, Uuid } from '../openapi/properties';
import { toChargeViews, toOrderView } from './order-view';
import { toCreditView, withAmountView } from './payment-view';

const FIELDS_BY_TYPE = Object.entries(ORDER_EVENTS).map(([type, { shape }]) => {
  const fields =
    type === 'OrderImported'
      ? 'the whole order, cancellationReason, isDeleted'
      : Object.keys(shape).join(', ');
  return `- \`${type}\`: ${fields || 'nothing'}`;
});

const OUTCOME =
  'An `outcome` is what the event did to the statuses: `parcel` (its `status` and `deliveredAt`), ' +
  "`withdrawnSteps` (how many left the timeline's end) and `newStep` (`status` and `at`). " +
  "It has only what changed, and a time that is absent is the event's own.";

@ApiSchema({ name: 'OrderEvent' })
class EventView {
  @Uuid("The event's id.") id!: string;

  @ApiProperty({ type: 'string', enum: Object.keys(ORDER_EVENTS), description: 'What happened.' })
  type!: string;

  @Is('integer', "The order's version after it. An import can skip versions.", 0) version!: number;
  @Time('When it was recorded.') occurredAt!: string;

  @ApiProperty({
    type: 'object',
    additionalProperties: true,
    description: `${FIELDS_BY_TYPE.join('\n')}\n\n${OUTCOME}`,
  })
  data!: object;

  @MaybeText(
    'Who made the change: the name of an API key, or `user:` or `client:` and a name at the identity provider.',
    'shop',
  )
  caller!: string | null;
  @MaybeText('The X-Request-Id of the request that made it.') requestId!: string | null;
}

@ApiSchema({ name: 'EventPage' })
export class EventPageView {
  @Many(EventView, 'Oldest first.') data!: EventView[];
  @NextCursor() nextCursor!: string | null;
}

export function toEventView(event: PastEvent<OrderEvent>, currency: Currency): EventView {
  const { id, type, version, occurredAt, caller, requestId } = event;
  return { id, type, version, occurredAt, data: dataOf(event, currency), caller, requestId };
}

/** Values look as they do in an order, whatever their stored form. */
function dataOf(event: PastEvent<OrderEvent>, currency: Currency): object {
  const { aggregateId: id, version, occurredAt } = event;
  switch (event.type) {
    case 'OrderCreated':
      return { ...detailsOf(event.data), currency: event.data.currency.code };
    case 'DetailsChanged':
      return detailsOf(event.data);
    case 'ChargesSet':
      return { charges: toChargeViews(event.data.charges, currency) };
    case 'ItemAdded':
      return { ...event.data, unitPrice: formatAmount(event.data.unitPrice, currency) };
    case 'CheckpointAdded':
      return { shipmentId: id, ...event.data, occurredAt: event.data.occurredAt ?? occurredAt };
    case 'OrderShipped':
      return { shipmentId: id, ...event.data };
    case 'TransactionRecorded':
      return withCreditView(withAmountView(event.data, currency), currency);
    case 'TransactionStatusChanged':
      return withCreditView(event.data, currency);
    case 'CreditAdded':
      return toCreditView(event.data, currency);
    case 'OrderImported': {
      const { cancellationReason, isDeleted } = event.data;
      const order = toOrderView({ id, version, updatedAt: occurredAt, state: event.data });
      return { ...order, cancellationReason, isDeleted };
    }
    default:
      return event.data;
  }
}

function withCreditView(data: { credit?: Goodwill }, currency: Currency): object {
  return data.credit ? { ...data, credit: withAmountView(data.credit, currency) } : data;
}

function detailsOf(data: Partial<Details>): object {
  return data.metadata ? { ...data, metadata: Object.fromEntries(data.metadata) } : data;
}
