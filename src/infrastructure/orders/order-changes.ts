import type { ChangeEntry } from 'ordertrail/kernel';
import type { Save } from 'ordertrail/persistence';
import type { Change, ChangeType } from '../../application/ports/change-feed';
import type { Order } from '../../domain/order/order';
import type { OrderEvent } from '../../domain/order/order-events';

const TYPE_OF_EVENT: Readonly<Record<OrderEvent['type'], ChangeType>> = {
  OrderCreated: 'order.created',
  DetailsChanged: 'order.updated',
  ItemAdded: 'order.updated',
  ItemQuantityChanged: 'order.updated',
  ItemRemoved: 'order.updated',
  ItemCancelled: 'order.updated',
  ChargesSet: 'order.updated',
  OrderEdited: 'order.edited',
  ShippingAddressSet: 'order.updated',
  BillingAddressSet: 'order.updated',
  OrderConfirmed: 'order.confirmed',
  OrderShipped: 'order.shipped',
  ShipmentAdded: 'shipment.updated',
  ShipmentChanged: 'shipment.updated',
  ShipmentCancelled: 'shipment.updated',
  CheckpointAdded: 'shipment.updated',
  CheckpointsChanged: 'shipment.updated',
  ParcelsDelivered: 'shipment.updated',
  OrderDelivered: 'order.delivered',
  DeliveryConfirmed: 'order.updated',
  TransactionRecorded: 'payment.updated',
  TransactionStatusChanged: 'payment.updated',
  LateNoticeRecorded: 'payment.updated',
  CreditAdded: 'payment.updated',
  CreditRemoved: 'payment.updated',
  ReturnAdded: 'return.updated',
  ReturnReceived: 'return.updated',
  ReturnCancelled: 'return.updated',
  OrderCancelled: 'order.cancelled',
  OrderDeleted: 'order.deleted',
  OrderErased: 'order.erased',
  OrderImported: 'order.updated',
};

export function orderChange(save: Save<Order>): Omit<Change, keyof ChangeEntry> {
  const { id, version, state } = save.after;
  return {
    type: typeOf(save),
    orderId: id,
    trackingNumber: state.trackingNumber,
    version,
    status: state.status,
  };
}

function typeOf({ before, after, eventTypes }: Save<Order>): ChangeType {
  const { status, isDeleted, erasedAt, importedAt, timeline } = after.state;
  if (!before && importedAt === after.updatedAt) return 'order.imported';
  const hasNewStatus = status !== before?.state.status;
  if (eventTypes[0] === 'OrderImported') {
    // It stands for changes that left no events, so only their outcome is known.
    if (erasedAt && !before?.state.erasedAt) return 'order.erased';
    if (isDeleted) return 'order.deleted';
    if (!before && importedAt && timeline.every(({ at }) => at <= importedAt))
      return 'order.imported';
    if (hasNewStatus && status !== 'pending') return `order.${status}`;
    if (!before) return 'order.created';
  }
  // A scan, or the end of the last thing outstanding, delivers an order without an event of its own.
  if (before && hasNewStatus && status === 'delivered') return 'order.delivered';
  // An exchange begins with a return, but what a warehouse must hear of is the added item.
  if (eventTypes.includes('OrderEdited')) return 'order.edited';
  const types = eventTypes.map((type) => TYPE_OF_EVENT[type]);
  return types.find((type) => type !== 'order.updated') ?? 'order.updated';
}
