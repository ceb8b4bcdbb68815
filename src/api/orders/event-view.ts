import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import type { PastEvent } from 'ordertrail/kernel';
import type { ChargeChange } from '../../domain/order/items/bill-changes';
import { ORDER_EVENTS, type OrderEvent } from '../../domain/order/order-events';
import type { Details } from '../../domain/order/details';
import type { Settlement } from '../../domain/order/books/settlement';
import type { Charge } from '../../domain/order/items/pricing';
import type { Goodwill } from '../../domain/order/payments/events';
import type { Currency } from '../../domain/values/currency';
import { formatAmount } from '../../domain/values/money';
import { Is, Many, MaybeText, NextCursor, Time, Uuid } from '../openapi/properties';
import { toChargeViews, toOrderView } from './order-view';
import { withAmountView, withBaseView, withFiguresView } from './payment-view';

/** These are the order's own bookkeeping. It shows what shares come to as each item's `discount` and `tax`. */
const NOT_SHOWN = ['shares', 'units', 'isKept', 'position'];

const FIELDS_BY_TYPE = Object.entries(ORDER_EVENTS).map(([type, { shape }]) => {
  const fields =
    type === 'OrderImported'
      ? 'the whole order, cancellationReason, isDeleted'
      : Object.keys(shape)
          .filter((name) => !NOT_SHOWN.includes(name))
          .join(', ');
  return `- \`${type}\`: ${fields || 'nothing'}`;
});

const OUTCOME =
  'An `outcome` is what the event did to the statuses: `parcel` (its `status` and `deliveredAt`), ' +
  "`withdrawnSteps` (how many left the timeline's end) and `newStep` (`status` and `at`). " +
  "It has only what changed, and a time that is absent is the event's own.";

const SETTLEMENT =
  'A `settlement` is what the event did to the credits: `changedCredits`, each as it is afterwards, ' +
  'and the ids of `removedCredits`. `changedCharges` has the new `amount` and `base` of the charge at each `index`.';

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
    description: `${FIELDS_BY_TYPE.join('\n')}\n\n${OUTCOME}\n\n${SETTLEMENT}`,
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
    case 'OrderEdited':
      return {
        ...withMoneyView(event.data, currency),
        cancelled: event.data.cancelled.map((line) => withMoneyView(line, currency)),
        added: event.data.added.map((item) => withMoneyView(item, currency)),
      };
    case 'CheckpointAdded':
      return { shipmentId: id, ...event.data, occurredAt: event.data.occurredAt ?? occurredAt };
    case 'OrderShipped':
      return { shipmentId: id, ...event.data };
    case 'CreditAdded': {
      const { settlement, ...credit } = event.data;
      return { ...withFiguresView(credit, currency), ...toSettlementView(settlement, currency) };
    }
    case 'OrderImported': {
      const { cancellationReason, isDeleted } = event.data;
      const order = toOrderView({ id, version, updatedAt: occurredAt, state: event.data });
      return { ...order, cancellationReason, isDeleted };
    }
    default:
      return withMoneyView(event.data, currency);
  }
}

interface MoneyFields {
  readonly amount?: number;
  readonly unitPrice?: number;
  readonly charges?: readonly Charge[];
  readonly changedCharges?: readonly ChargeChange[];
  readonly credit?: Goodwill;
  readonly settlement?: Settlement;
}

/** Any event's data, with the amounts in those of these fields that it has. */
function withMoneyView(data: object, currency: Currency): object {
  const { amount, unitPrice, charges, changedCharges, credit, settlement, ...rest }: MoneyFields =
    data;
  return {
    ...Object.fromEntries(Object.entries(rest).filter(([name]) => !NOT_SHOWN.includes(name))),
    ...(amount !== undefined && { amount: formatAmount(amount, currency) }),
    ...(unitPrice !== undefined && { unitPrice: formatAmount(unitPrice, currency) }),
    ...(charges && { charges: toChargeViews(charges, currency) }),
    ...(changedCharges && {
      changedCharges: changedCharges.map((one) => withBaseView(one, currency)),
    }),
    ...(credit && { credit: withAmountView(credit, currency) }),
    ...toSettlementView(settlement, currency),
  };
}

/** Its entries are in the journal. */
function toSettlementView(settlement: Settlement | undefined, currency: Currency): object {
  const { changedCredits = [], removedCredits = [] } = settlement ?? {};
  if (changedCredits.length + removedCredits.length === 0) return {};
  const changed = changedCredits.map((credit) => withFiguresView(credit, currency));
  return { settlement: { changedCredits: changed, removedCredits } };
}

function detailsOf(data: Partial<Details>): object {
  return data.metadata ? { ...data, metadata: Object.fromEntries(data.metadata) } : data;
}
