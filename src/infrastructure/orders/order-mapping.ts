import type { Memento } from '../../domain/aggregate-root';
import {
  type Checkpoint,
  inTimeOrder,
  type Item,
  type OrderState,
  type OrderStatus,
  type StatusChange,
} from '../../domain/order/order-state';
import type { Address } from '../../domain/values/address';
import type { AddressColumns } from './address-columns';
import type { OrderCheckpointEntity } from './order-checkpoint.entity';
import type { OrderItemEntity } from './order-item.entity';
import type { OrderEntity } from './order.entity';

export type OrderMemento = Memento<OrderState>;

export function toOrderRow({ id, version, updatedAt, state }: OrderMemento): OrderEntity {
  const { shippingAddress: shipping, billingAddress: billing, shipment } = state;
  const became = (status: OrderStatus): string | null =>
    state.timeline.find((change) => change.status === status)?.at ?? null;
  return {
    id,
    trackingNumber: state.trackingNumber,
    customerId: state.customerId,
    status: state.status,
    currency: state.currency.code,
    currencyDecimals: state.currency.decimals,
    totalMinor: state.total,
    shipping: toAddressColumns(shipping),
    billing: toAddressColumns(billing),
    carrier: shipment?.carrier ?? null,
    carrierTrackingNumber: shipment?.carrierTrackingNumber ?? null,
    cancellationReason: state.cancellationReason,
    createdAt: state.createdAt,
    confirmedAt: became('confirmed'),
    shippedAt: became('shipped'),
    deliveredAt: became('delivered'),
    cancelledAt: became('cancelled'),
    updatedAt,
    version,
    isDeleted: state.isDeleted,
  };
}

export function toItemRow(orderId: string, item: Item): OrderItemEntity {
  return {
    orderId,
    addedAtVersion: item.position,
    id: item.id,
    sku: item.sku,
    productName: item.productName,
    unitPriceMinor: item.unitPrice,
    quantity: item.quantity,
  };
}

export function toCheckpointRow(orderId: string, checkpoint: Checkpoint): OrderCheckpointEntity {
  return {
    orderId,
    addedAtVersion: checkpoint.position,
    id: checkpoint.id,
    description: checkpoint.description,
    location: checkpoint.location,
    occurredAt: checkpoint.occurredAt,
  };
}

export function toMemento(row: OrderEntity): OrderMemento {
  const { carrier, carrierTrackingNumber, items = [], checkpoints = [] } = row;
  const state: OrderState = {
    trackingNumber: row.trackingNumber,
    customerId: row.customerId,
    status: row.status,
    currency: { code: row.currency, decimals: row.currencyDecimals },
    items: items.map(toItem).sort((a, b) => a.position - b.position),
    total: row.totalMinor,
    shippingAddress: toAddress(row.shipping),
    billingAddress: toAddress(row.billing),
    shipment: carrier === null ? null : { carrier, carrierTrackingNumber },
    checkpoints: checkpoints.map(toCheckpoint).sort(inTimeOrder),
    timeline: toTimeline(row),
    cancellationReason: row.cancellationReason,
    createdAt: row.createdAt,
    isDeleted: row.isDeleted,
  };
  return { id: row.id, version: row.version, updatedAt: row.updatedAt, state };
}

const NO_ADDRESS: AddressColumns = {
  name: null,
  line1: null,
  line2: null,
  city: null,
  region: null,
  postcode: null,
  country: null,
};

function toAddressColumns(address: Address | null): AddressColumns {
  return address ?? NO_ADDRESS;
}

function toAddress(columns: AddressColumns): Address | null {
  return columns.line1 === null ? null : ({ ...columns } as Address);
}

function toItem(row: OrderItemEntity): Item {
  return {
    id: row.id,
    position: row.addedAtVersion,
    sku: row.sku,
    productName: row.productName,
    unitPrice: row.unitPriceMinor,
    quantity: row.quantity,
  };
}

function toCheckpoint(row: OrderCheckpointEntity): Checkpoint {
  return {
    id: row.id,
    position: row.addedAtVersion,
    description: row.description,
    location: row.location,
    occurredAt: row.occurredAt,
  };
}

/** An order reaches each status once at most, and in this order. */
function toTimeline(row: OrderEntity): StatusChange[] {
  const timeline: StatusChange[] = [{ status: 'pending', at: row.createdAt }];
  if (row.confirmedAt) timeline.push({ status: 'confirmed', at: row.confirmedAt });
  if (row.shippedAt) timeline.push({ status: 'shipped', at: row.shippedAt });
  if (row.deliveredAt) timeline.push({ status: 'delivered', at: row.deliveredAt });
  if (row.cancelledAt) timeline.push({ status: 'cancelled', at: row.cancelledAt });
  return timeline;
}
