import type { Memento } from 'ordertrail/kernel';
import type { Item } from '../../domain/order/items/item';
import type { OrderState, OrderStatus, StatusChange } from '../../domain/order/order-state';
import type { Address } from '../../domain/values/address';
import { emailKey } from '../../domain/values/email';
import type { AddressColumns } from './address-columns';
import type { OrderItemEntity } from './order-item.entity';
import type { OrderEntity } from './order.entity';
import { toFilterColumns } from './search-mapping';
import { byPosition, toShipments } from './shipment-mapping';

export type OrderMemento = Memento<OrderState>;

export function toOrderRow({ id, version, updatedAt, state }: OrderMemento): OrderEntity {
  const { timeline } = state;
  const became = (status: OrderStatus): string | null =>
    timeline.findLast((change) => change.status === status)?.at ?? null;
  const hasRepeats = timeline.some(
    ({ status }, n) => timeline.findIndex((c) => c.status === status) < n,
  );
  return {
    id,
    trackingNumber: state.trackingNumber,
    customerId: state.customerId,
    reference: state.reference,
    email: state.email,
    emailKey: state.email && emailKey(state.email),
    phone: state.phone,
    note: state.note,
    metadata: state.metadata.length > 0 ? state.metadata : null,
    requiresShipping: state.requiresShipping,
    status: state.status,
    isDeliveredByScans: state.isDeliveredByScans,
    ...toFilterColumns(state),
    currency: state.currency.code,
    currencyDecimals: state.currency.decimals,
    charges: state.charges.length > 0 ? state.charges : null,
    totalMinor: state.total,
    shares: state.shares,
    entries: state.entries.length > 0 ? state.entries : null,
    transactions: state.transactions.length > 0 ? state.transactions : null,
    credits: state.credits.length > 0 ? state.credits : null,
    customerReturns: state.returns.length > 0 ? state.returns : null,
    shipping: state.shippingAddress ?? NO_ADDRESS,
    billing: state.billingAddress ?? NO_ADDRESS,
    formerAddresses: state.formerAddresses.length > 0 ? state.formerAddresses : null,
    formerItems: state.formerItems ?? null,
    cancellationReason: state.cancellationReason,
    createdAt: state.createdAt,
    confirmedAt: became('confirmed'),
    firstConfirmedAt: timeline.find(({ status }) => status === 'confirmed')?.at ?? null,
    shippedAt: became('shipped'),
    deliveredAt: became('delivered'),
    cancelledAt: became('cancelled'),
    timeline: hasRepeats ? timeline : null,
    updatedAt,
    version,
    isDeleted: state.isDeleted,
    erasedAt: state.erasedAt,
    importedAt: state.importedAt ?? null,
    isNumberChosen: state.isNumberChosen ?? null,
  };
}

export function toItemRow(orderId: string, item: Item): OrderItemEntity {
  const { position, unitPrice, requiresShipping = null, ...columns } = item;
  return {
    orderId,
    addedAtVersion: position,
    unitPriceMinor: unitPrice,
    requiresShipping,
    ...columns,
  };
}

export function toMemento(row: OrderEntity): OrderMemento {
  const { items = [], shipments = [], checkpoints = [] } = row;
  const state: OrderState = {
    trackingNumber: row.trackingNumber,
    customerId: row.customerId,
    reference: row.reference,
    email: row.email,
    phone: row.phone,
    note: row.note,
    metadata: row.metadata ?? NONE,
    requiresShipping: row.requiresShipping,
    status: row.status,
    isDeliveredByScans: row.isDeliveredByScans,
    currency: { code: row.currency, decimals: row.currencyDecimals },
    items: items.map(toItem).sort(byPosition),
    charges: row.charges ?? NONE,
    total: row.totalMinor,
    shares: row.shares,
    shippingAddress: toAddress(row.shipping),
    billingAddress: toAddress(row.billing),
    formerAddresses: row.formerAddresses ?? NONE,
    shipments: toShipments(shipments, checkpoints),
    transactions: row.transactions ?? NONE,
    credits: row.credits ?? NONE,
    entries: row.entries ?? NONE,
    returns: row.customerReturns ?? NONE,
    timeline: row.timeline ?? toTimeline(row),
    cancellationReason: row.cancellationReason,
    createdAt: row.createdAt,
    isDeleted: row.isDeleted,
    erasedAt: row.erasedAt,
    ...(row.formerItems && { formerItems: row.formerItems }),
    ...(row.importedAt && { importedAt: row.importedAt }),
    ...(row.isNumberChosen && { isNumberChosen: true }),
  };
  return { id: row.id, version: row.version, updatedAt: row.updatedAt, state };
}

/** Frozen already, so that no read has to freeze its empty lists. */
const NONE = Object.freeze([]);

const NO_ADDRESS: AddressColumns = {
  name: null,
  company: null,
  line1: null,
  line2: null,
  city: null,
  region: null,
  postcode: null,
  country: null,
  phone: null,
};

function toAddress(columns: AddressColumns): Address | null {
  return Object.values(columns).some((value) => value !== null) ? { ...columns } : null;
}

function toItem(row: OrderItemEntity): Item {
  const item = {
    id: row.id,
    position: row.addedAtVersion,
    sku: row.sku,
    productName: row.productName,
    unitPrice: row.unitPriceMinor,
    quantity: row.quantity,
  };
  return row.requiresShipping === null ? item : { ...item, requiresShipping: row.requiresShipping };
}

/** An order that has reached no status twice has reached them in this order. */
function toTimeline(row: OrderEntity): StatusChange[] {
  const timeline: StatusChange[] = [{ status: 'pending', at: row.createdAt }];
  if (row.confirmedAt) timeline.push({ status: 'confirmed', at: row.confirmedAt });
  if (row.shippedAt) timeline.push({ status: 'shipped', at: row.shippedAt });
  if (row.deliveredAt) timeline.push({ status: 'delivered', at: row.deliveredAt });
  if (row.cancelledAt) timeline.push({ status: 'cancelled', at: row.cancelledAt });
  return timeline;
}
