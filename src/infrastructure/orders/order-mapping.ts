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
import type { CheckpointRow, ItemRow, OrderRow } from './order-tables';

export type OrderMemento = Memento<OrderState>;

export function toOrderRow({ id, version, updatedAt, state }: OrderMemento): OrderRow {
  const { shippingAddress: shipping, billingAddress: billing, shipment } = state;
  const became = (status: OrderStatus): string | null =>
    state.timeline.find((change) => change.status === status)?.at ?? null;
  return {
    id,
    tracking_number: state.trackingNumber,
    customer_id: state.customerId,
    status: state.status,
    currency: state.currency.code,
    currency_decimals: state.currency.decimals,
    total_minor: state.total,
    shipping_name: shipping?.name ?? null,
    shipping_line1: shipping?.line1 ?? null,
    shipping_line2: shipping?.line2 ?? null,
    shipping_city: shipping?.city ?? null,
    shipping_region: shipping?.region ?? null,
    shipping_postcode: shipping?.postcode ?? null,
    shipping_country: shipping?.country ?? null,
    billing_name: billing?.name ?? null,
    billing_line1: billing?.line1 ?? null,
    billing_line2: billing?.line2 ?? null,
    billing_city: billing?.city ?? null,
    billing_region: billing?.region ?? null,
    billing_postcode: billing?.postcode ?? null,
    billing_country: billing?.country ?? null,
    carrier: shipment?.carrier ?? null,
    carrier_tracking_number: shipment?.carrierTrackingNumber ?? null,
    cancellation_reason: state.cancellationReason,
    created_at: state.createdAt,
    confirmed_at: became('confirmed'),
    shipped_at: became('shipped'),
    delivered_at: became('delivered'),
    cancelled_at: became('cancelled'),
    updated_at: updatedAt,
    version,
    is_deleted: state.isDeleted,
  };
}

export function toItemRow(orderId: string, item: Item): ItemRow {
  return {
    order_id: orderId,
    added_at_version: item.position,
    id: item.id,
    sku: item.sku,
    product_name: item.productName,
    unit_price_minor: item.unitPrice,
    quantity: item.quantity,
  };
}

export function toCheckpointRow(orderId: string, checkpoint: Checkpoint): CheckpointRow {
  return {
    order_id: orderId,
    added_at_version: checkpoint.position,
    id: checkpoint.id,
    description: checkpoint.description,
    location: checkpoint.location,
    occurred_at: checkpoint.occurredAt,
  };
}

export function toMemento(
  row: OrderRow,
  items: readonly ItemRow[],
  checkpoints: readonly CheckpointRow[],
): OrderMemento {
  const { carrier, carrier_tracking_number: carrierTrackingNumber } = row;
  const state: OrderState = {
    trackingNumber: row.tracking_number,
    customerId: row.customer_id,
    status: row.status,
    currency: { code: row.currency, decimals: row.currency_decimals },
    items: items.map(toItem).sort((a, b) => a.position - b.position),
    total: row.total_minor,
    shippingAddress: addressOrNull({
      name: row.shipping_name,
      line1: row.shipping_line1,
      line2: row.shipping_line2,
      city: row.shipping_city,
      region: row.shipping_region,
      postcode: row.shipping_postcode,
      country: row.shipping_country,
    }),
    billingAddress: addressOrNull({
      name: row.billing_name,
      line1: row.billing_line1,
      line2: row.billing_line2,
      city: row.billing_city,
      region: row.billing_region,
      postcode: row.billing_postcode,
      country: row.billing_country,
    }),
    shipment: carrier === null ? null : { carrier, carrierTrackingNumber },
    checkpoints: checkpoints.map(toCheckpoint).sort(inTimeOrder),
    timeline: toTimeline(row),
    cancellationReason: row.cancellation_reason,
    createdAt: row.created_at,
    isDeleted: row.is_deleted,
  };
  return { id: row.id, version: row.version, updatedAt: row.updated_at, state };
}

function addressOrNull(parts: { [Part in keyof Address]: Address[Part] | null }): Address | null {
  return parts.line1 === null ? null : (parts as Address);
}

function toItem(row: ItemRow): Item {
  return {
    id: row.id,
    position: row.added_at_version,
    sku: row.sku,
    productName: row.product_name,
    unitPrice: row.unit_price_minor,
    quantity: row.quantity,
  };
}

function toCheckpoint(row: CheckpointRow): Checkpoint {
  return {
    id: row.id,
    position: row.added_at_version,
    description: row.description,
    location: row.location,
    occurredAt: row.occurred_at,
  };
}

/** An order reaches each status once at most, and in this order. */
function toTimeline(row: OrderRow): StatusChange[] {
  const timeline: StatusChange[] = [{ status: 'pending', at: row.created_at }];
  if (row.confirmed_at) timeline.push({ status: 'confirmed', at: row.confirmed_at });
  if (row.shipped_at) timeline.push({ status: 'shipped', at: row.shipped_at });
  if (row.delivered_at) timeline.push({ status: 'delivered', at: row.delivered_at });
  if (row.cancelled_at) timeline.push({ status: 'cancelled', at: row.cancelled_at });
  return timeline;
}
