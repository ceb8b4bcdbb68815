import type { OrderState } from '../../../domain/order/order-state';
import type { Html } from '../../pages/html';
import type { Times } from '../../pages/times';
import type { Offer } from '../acting/actions';
import { bill } from './bill';
import { addresses, details } from './details';
import type { Pair } from './marks';
import { parcels } from './parcels';
import { payment, returns } from './payments';

/** The parts of an order, as its page has them from the top down. */
export const CARD_NAMES = [
  'details',
  'items',
  'payment',
  'parcels',
  'returns',
  'addresses',
] as const;
export type CardName = (typeof CARD_NAMES)[number];

/** `order` may be a past version of `present`. */
export function cardsOf(
  order: Pair<OrderState>,
  present: OrderState,
  times: Times,
  offer: Offer = () => false,
): Record<CardName, Html> {
  return {
    details: details(order, times, offer),
    items: bill(order, present.currency, offer),
    payment: payment(order, present.currency, times, offer),
    parcels: parcels(order, times, offer),
    returns: returns(order, times, offer),
    addresses: addresses(order, present.erasedAt !== null, offer),
  };
}
