import { listedItems, type OrderState } from '../../domain/order/order-state';
import type { Html } from '../../http/pages/html';
import type { Times } from '../../http/pages/times';
import type { CardName } from '../acting/action';
import type { Offer } from '../acting/actions';
import { namesOf } from '../item-names';
import { bill } from './bill';
import { addresses, details } from './details';
import type { Pair } from './marks';
import { parcels } from './parcels';
import { payment, returns } from './payments';

/** `order` may be a past version of `present`. `items` are all that it ever had, if that is known. */
export function cardsOf(
  order: Pair<OrderState>,
  present: OrderState,
  times: Times,
  items = listedItems(present),
  offer: Offer = () => false,
): Record<CardName, Html> {
  const names = namesOf(items);
  return {
    details: details(order, times, offer),
    items: bill(order, present.currency, names, offer),
    payment: payment(order, present.currency, times, names, offer),
    parcels: parcels(order, times, names, offer),
    returns: returns(order, times, names, offer),
    addresses: addresses(order, present.erasedAt !== null, offer),
  };
}
