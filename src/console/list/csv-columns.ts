import type { ListedOrder } from '../../application/ports/order-ports';
import { discountsOf, subtotalOf, sumOfKind } from '../../domain/order/items/pricing';
import type { Shipment } from '../../domain/order/fulfilment/shipment';
import type { OrderState } from '../../domain/order/order-state';
import { paymentOf } from '../../domain/order/payments/payment';
import type { Address } from '../../domain/values/address';
import { formatAmount, sumOf } from '../../domain/values/money';
import { csvText, csvTime } from '../csv-text';

type Cell = (order: ListedOrder) => string;

const address =
  (field: keyof Address): Cell =>
  ({ state }) =>
    csvText(state.shippingAddress?.[field]);

const parcels =
  (read: (shipment: Shipment) => string | null): Cell =>
  ({ state }) =>
    csvText(state.shipments.flatMap((shipment) => read(shipment) ?? []).join(' | '));

const amount =
  (read: (order: OrderState) => number | bigint): Cell =>
  ({ state }) =>
    formatAmount(read(state), state.currency);

const taxes = ({ charges }: OrderState): bigint =>
  sumOf(charges.filter(({ kind }) => kind === 'tax'));

export const CSV_COLUMNS: Readonly<Record<string, Cell>> = {
  'Tracking number': ({ state }) => csvText(state.trackingNumber),
  Reference: ({ state }) => csvText(state.reference),
  Status: ({ state }) => state.status,
  'Placed (UTC)': ({ state }) => csvTime(state.createdAt),
  'Changed (UTC)': ({ updatedAt }) => csvTime(updatedAt),
  'Customer id': ({ state }) => csvText(state.customerId),
  'E-mail': ({ state }) => csvText(state.email),
  Phone: ({ state }) => csvText(state.phone),
  Name: address('name'),
  Company: address('company'),
  'Address 1': address('line1'),
  'Address 2': address('line2'),
  City: address('city'),
  Region: address('region'),
  Postcode: address('postcode'),
  Country: address('country'),
  Items: ({ state }) =>
    csvText(state.items.map((item) => `${item.quantity} × ${item.productName}`).join(' | ')),
  Currency: ({ state }) => state.currency.code,
  Subtotal: amount(({ items }) => subtotalOf(items)),
  Total: amount(({ total }) => total),
  Carriers: parcels(({ carrier }) => carrier),
  "Carriers' numbers": parcels(({ carrierTrackingNumber }) => carrierTrackingNumber),
  Note: ({ state }) => csvText(state.note),
  Deleted: ({ state }) => (state.isDeleted ? 'yes' : 'no'),
  Erased: ({ state }) => (state.erasedAt ? 'yes' : 'no'),
  'Order id': ({ id }) => id,
  Payment: ({ state }) => paymentOf(state).status,
  Balance: amount((order) => paymentOf(order).balance),
  Shipping: amount(({ charges }) => sumOfKind(charges, 'shipping')),
  Discounts: amount(discountsOf),
  Tax: amount(taxes),
  Authorized: amount((order) => paymentOf(order).authorized),
  Captured: amount((order) => paymentOf(order).captured),
  Refunded: amount((order) => paymentOf(order).refunded),
  'Charged back': amount((order) => paymentOf(order).chargedBack),
  Credited: amount((order) => paymentOf(order).credited),
  'Confirmed (UTC)': ({ state }) =>
    csvTime(state.timeline.find(({ status }) => status === 'confirmed')?.at),
  'Delivered (UTC)': ({ state }) =>
    csvTime(state.status === 'delivered' ? state.timeline.at(-1)?.at : undefined),
  Fees: amount(({ charges }) => sumOfKind(charges, 'fee')),
  'Tax in the prices': amount((order) => taxes(order) - BigInt(sumOfKind(order.charges, 'tax'))),
};
