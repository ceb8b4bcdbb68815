import type { ListedOrder } from '../../../application/ports/order-ports';
import { subtotalOf } from '../../../domain/order/items/pricing';
import type { Shipment } from '../../../domain/order/fulfilment/shipment';
import { paymentOf } from '../../../domain/order/payments/payment';
import type { Address } from '../../../domain/values/address';
import { formatAmount } from '../../../domain/values/money';
import { csvText } from './csv-text';

type Cell = (order: ListedOrder) => string;

const address =
  (field: keyof Address): Cell =>
  ({ state }) =>
    csvText(state.shippingAddress?.[field]);

const parcels =
  (read: (shipment: Shipment) => string | null): Cell =>
  ({ state }) =>
    csvText(state.shipments.flatMap((shipment) => read(shipment) ?? []).join(' | '));

/** The form that every spreadsheet reads as a time. */
const clock = (instant: string): string => instant.slice(0, 19).replace('T', ' ');

export const CSV_COLUMNS: Readonly<Record<string, Cell>> = {
  'Tracking number': ({ state }) => csvText(state.trackingNumber),
  Reference: ({ state }) => csvText(state.reference),
  Status: ({ state }) => state.status,
  'Placed (UTC)': ({ state }) => clock(state.createdAt),
  'Changed (UTC)': ({ updatedAt }) => clock(updatedAt),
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
  Subtotal: ({ state }) => formatAmount(subtotalOf(state.items), state.currency),
  Total: ({ state }) => formatAmount(state.total, state.currency),
  Carriers: parcels(({ carrier }) => carrier),
  "Carriers' numbers": parcels(({ carrierTrackingNumber }) => carrierTrackingNumber),
  Note: ({ state }) => csvText(state.note),
  Deleted: ({ state }) => (state.isDeleted ? 'yes' : 'no'),
  Erased: ({ state }) => (state.erasedAt ? 'yes' : 'no'),
  'Order id': ({ id }) => id,
  Payment: ({ state }) => paymentOf(state).status,
  Balance: ({ state }) => formatAmount(paymentOf(state).balance, state.currency),
};
