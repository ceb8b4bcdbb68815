import type { Personal } from 'ordertrail/kernel';
import { PERSONAL_DETAILS } from './details';
import { PERSONAL_IN_EDITS } from './edits/events';
import { PERSONAL_IN_FULFILMENT } from './fulfilment/events';
import { erasedShipment } from './fulfilment/shipment';
import { PERSONAL_IN_ITEMS } from './items/events';
import type { OrderEvent } from './order-events';
import type { OrderState } from './order-state';
import { PERSONAL_IN_PAYMENTS } from './payments/events';
import { PERSONAL_IN_RETURNS } from './returns/events';

const personalInState = (order: OrderState): Partial<OrderState> => ({
  ...PERSONAL_DETAILS,
  shippingAddress: null,
  billingAddress: null,
  formerAddresses: [],
  cancellationReason: null,
  shipments: order.shipments.map(erasedShipment),
  credits: order.credits.map((credit) => ({ ...credit, ...PERSONAL_IN_PAYMENTS.CreditAdded })),
  returns: order.returns.map((one) => ({ ...one, ...PERSONAL_IN_RETURNS.ReturnAdded })),
});

export const PERSONAL: Personal<OrderEvent> = {
  ...PERSONAL_IN_ITEMS,
  ...PERSONAL_IN_EDITS,
  ...PERSONAL_IN_FULFILMENT,
  ...PERSONAL_IN_PAYMENTS,
  ...PERSONAL_IN_RETURNS,
  OrderCreated: PERSONAL_DETAILS,
  DetailsChanged: PERSONAL_DETAILS,
  ShippingAddressSet: { address: null, former: null },
  BillingAddressSet: { address: null, former: null },
  OrderConfirmed: {},
  OrderCancelled: { reason: null },
  OrderDeleted: {},
  OrderErased: {},
  OrderImported: personalInState,
};

export function erased(order: OrderState, at: string): OrderState {
  return { ...order, ...personalInState(order), erasedAt: order.erasedAt ?? at };
}
