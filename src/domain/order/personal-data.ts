import type { DomainEvent } from '../../kernel';
import { PERSONAL_DETAILS } from './details';
import { PERSONAL_IN_FULFILMENT } from './fulfilment/events';
import { erasedShipment } from './fulfilment/shipment';
import { PERSONAL_IN_ITEMS } from './items/events';
import type { OrderEvent } from './order-events';
import type { OrderState } from './order-state';

type Blanks<Data> = Partial<Data> | ((data: Data) => Partial<Data>);

/** Each event's personal fields, as they are once erased. Leave one out and it does not compile. */
export type Personal<Event extends DomainEvent> = {
  readonly [Type in Event['type']]: Blanks<Extract<Event, { type: Type }>['data']>;
};

const personalInState = (order: OrderState): Partial<OrderState> => ({
  ...PERSONAL_DETAILS,
  shippingAddress: null,
  billingAddress: null,
  cancellationReason: null,
  shipments: order.shipments.map(erasedShipment),
});

const PERSONAL: Personal<OrderEvent> = {
  ...PERSONAL_IN_ITEMS,
  ...PERSONAL_IN_FULFILMENT,
  OrderCreated: PERSONAL_DETAILS,
  DetailsChanged: PERSONAL_DETAILS,
  ShippingAddressSet: { address: null },
  BillingAddressSet: { address: null },
  OrderConfirmed: {},
  OrderCancelled: { reason: null },
  OrderDeleted: {},
  OrderErased: {},
  OrderImported: personalInState,
};

/** The event's data, with those of the personal fields that it has blank. */
export function impersonalData({ type, data }: OrderEvent): OrderEvent['data'] {
  const personal = PERSONAL[type] as Blanks<OrderEvent['data']>;
  const blanks = Object.entries(typeof personal === 'function' ? personal(data) : personal);
  return { ...data, ...Object.fromEntries(blanks.filter(([field]) => field in data)) };
}

export function erased(order: OrderState, at: string): OrderState {
  return { ...order, ...personalInState(order), erasedAt: order.erasedAt ?? at };
}
