import type { OrderState, OrderStatus } from '../domain/order/order-state';
import type { ShipmentStatus } from '../domain/order/fulfilment/shipment';
import type { Charge } from '../domain/order/items/pricing';
import { paymentOf, type PaymentStatus } from '../domain/order/payments/payment';
import type { Currency } from '../domain/values/currency';
import { formatAmount } from '../domain/values/money';
import type { Tax } from '../domain/values/tax';
import { type Html, html } from '../http/pages/html';
import { inFull, type ItemNames } from './item-names';

export const STATUS_WORDS: Record<OrderStatus, string> = {
  pending: 'Pending',
  confirmed: 'Confirmed',
  shipped: 'Shipped',
  delivered: 'Delivered',
  cancelled: 'Cancelled',
};

export function statusChangeWords({ status }: OrderState, before: OrderState): string {
  return status === before.status ? '' : `The order will be ${STATUS_WORDS[status].toLowerCase()}.`;
}

const FIELD_WORDS: Partial<Record<string, string>> = {
  email: 'e-mail address',
  phone: 'phone number',
  carrierTrackingNumber: "carrier's number",
  trackingUrl: "carrier's page",
  estimatedDelivery: 'expected date',
};

/** Most fields are called what their names say: `customerId` is "customer id". */
export function fieldWords(field: string): string {
  return FIELD_WORDS[field] ?? field.replace(/[A-Z]/g, ' $&').toLowerCase();
}

export const PARCEL_STATUS_WORDS: Record<ShipmentStatus, string> = {
  pre_transit: 'Waiting for the carrier',
  in_transit: 'In transit',
  out_for_delivery: 'Out for delivery',
  available_for_pickup: 'Ready for pick-up',
  attempt_failed: 'Delivery attempt failed',
  exception: 'Problem with the delivery',
  returned: 'Returned to sender',
  delivered: 'Delivered',
  cancelled: 'Cancelled',
};

export const PAYMENT_STATUS_WORDS: Record<PaymentStatus, string> = {
  none: 'No payment recorded',
  refund_due: 'Refund due',
  charged_back: 'Charged back',
  authorized: 'Authorized',
  pending: 'Payment pending',
  partially_paid: 'Partly paid',
  unpaid: 'Unpaid',
  refunded: 'Refunded',
  partially_refunded: 'Partly refunded',
  voided: 'Voided',
  paid: 'Paid',
};

const COUNTRIES = new Intl.DisplayNames('en-GB', { type: 'region' });

export function countryName(code: string): string {
  return COUNTRIES.of(code) ?? code;
}

export function capitalized(words: string): string {
  return words.replace(/^./, (first) => first.toUpperCase());
}

/** Someone else's text, which cannot turn the words around it right to left. */
export function text(value: string): Html {
  return html`<bdi>${value}</bdi>`;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-GB')} ${count === 1 ? noun : `${noun}s`}`;
}

export function money(minorUnits: number | bigint, currency: Currency): string {
  return `${formatAmount(minorUnits, currency)}\u00a0${currency.code}`;
}

export function balanceWords(order: OrderState): string {
  const { balance } = paymentOf(order);
  if (balance === 0n) return 'Nothing is owed either way.';
  return balance > 0n
    ? `The customer owes ${money(balance, order.currency)}.`
    : `The shop owes ${money(-balance, order.currency)}.`;
}

/** What follows the word "tax": as much as is known of its rate and its jurisdiction. */
export function taxWords({ rate, jurisdiction }: Omit<Tax, 'amount'>): string {
  return (rate ? ` at ${rate}%` : '') + (jurisdiction ? ` in ${jurisdiction}` : '');
}

export const CHARGE_WORDS: Record<Charge['kind'], string> = {
  shipping: 'Shipping',
  tax: 'Tax',
  fee: 'Fee',
  discount: 'Discount',
};

/** The words that stand before a charge's base, and those after it. */
export function chargeName(charge: Charge, names: ItemNames): [string, string] {
  const { kind, label, included, itemId, appliesTo } = charge;
  const target = itemId ? inFull(names(itemId)) : appliesTo && 'the shipping';
  const rest = [target && `, for ${target}`, included && ', in the prices', label && `: ${label}`];
  return [CHARGE_WORDS[kind] + taxWords(charge), rest.filter(Boolean).join('')];
}

export function badges({ status, isDeleted, erasedAt }: OrderState): Html {
  return html`<span class="badge ${status}">${STATUS_WORDS[status]}</span>
    ${isDeleted && html`<span class="badge bad">Deleted</span>`}
    ${erasedAt && html`<span class="badge warn">Erased</span>`}`;
}
