import { randomUUID } from 'node:crypto';
import { InvalidValue } from 'ordertrail/kernel';
import { changesTo, inEach, type Input } from '../../values/fields';
import { clockTimeIfBehind, type Occurrence, occurrenceOf } from '../../values/instant';
import { checkRoom, OrderNotFound, OrderRuleViolation } from '../order-errors';
import { allow, mustExist, type OrderState, type OrderStatus } from '../order-state';
import { returnable } from '../returns/rules';
import { changeBetween, changed } from './carrier-history';
import {
  inserted,
  isRepeat,
  MAX_CHECKPOINTS,
  placeByTime,
  placeOf,
  type ScanInput,
  scanOf,
  toCheckpoint,
} from './checkpoint';
import type { FulfilmentEvent as Event } from './events';
import { followParcels, followScans } from './following';
import {
  checkEachItemOnce,
  isDeliveredInPart,
  linesOf,
  needsShipping,
  pack,
  unshipped,
  type WantedLine,
} from './packing';
import { withShipment } from './progress';
import { type Carriage, holdsItsItems, MAX_SHIPMENTS, type Shipment } from './shipment';

export type ShipmentInput = Input<Carriage> & Occurrence & { items?: readonly WantedLine[] };
export type ShipmentPatch = Partial<Carriage> & Occurrence;
export type CheckpointInput = ScanInput & { shipmentId?: string };

/** Sends the whole order in one parcel. */
export function ship(order: OrderState, input: Omit<ShipmentInput, 'items'>): Event {
  allow(order, 'ship', 'confirmed');
  return addShipment(order, input);
}

export function addShipment(order: OrderState, input: ShipmentInput): Event {
  const { carrier, carrierTrackingNumber = null, trackingUrl = null, items } = input;
  const { estimatedDelivery = null } = input;
  checkEachItemOnce(items ?? []);
  allowWhileUnshipped(order, 'add a parcel');
  checkRoom('too_many_shipments', order.shipments.length + 1, MAX_SHIPMENTS, 'parcels');
  if (order.erasedAt) {
    throw new OrderRuleViolation('order_erased', 'The order is erased, and has no address.');
  }
  const carriage = { carrier, carrierTrackingNumber, trackingUrl, estimatedDelivery };
  const data = {
    shipmentId: randomUUID(),
    ...carriage,
    ...occurrenceOf(input),
    items: pack(order, items),
  };
  if (order.status === 'shipped') return { type: 'ShipmentAdded', data: { ...data, outcome: {} } };
  const newStep = { status: 'shipped' as const, ...(data.occurredAt && { at: data.occurredAt }) };
  return { type: 'OrderShipped', data: { ...data, outcome: { newStep } } };
}

export function allowWhileUnshipped(
  order: OrderState,
  action: string,
  ...earlier: OrderStatus[]
): void {
  const statuses = isDeliveredInPart(order) ? (['delivered'] as const) : [];
  allow(order, action, ...earlier, 'confirmed', 'shipped', ...statuses);
}

export function changeShipment(order: OrderState, id: string, to: ShipmentPatch): Event | null {
  const parcel = findShipment(order, id);
  const { occurredAt, ...carriage } = to;
  const wanted = { ...carriage, shippedAt: occurredAt ?? parcel.shippedAt };
  const changes = changesTo<Carriage & { shippedAt: string }>(parcel, wanted);
  if (!changes) return null;
  const step = changes.shippedAt ? stepOf(parcel, order) : -1;
  return {
    type: 'ShipmentChanged',
    data: { shipmentId: id, ...changes, ...(step >= 0 && { step }) },
  };
}

/** The index of the timeline's step that this parcel made by leaving, or -1. */
function stepOf(parcel: Shipment, { shipments, timeline }: OrderState): number {
  if (shipments.find(({ shippedAt }) => shippedAt === parcel.shippedAt) !== parcel) return -1;
  return timeline.findIndex(({ status, at }) => status === 'shipped' && at === parcel.shippedAt);
}

export function cancelShipment(order: OrderState, shipmentId: string): Event {
  const parcel = findShipment(order, shipmentId);
  const { status } = parcel;
  if (status === 'delivered' || status === 'cancelled') {
    throw new OrderRuleViolation('invalid_status', `Cannot cancel the parcel: it is ${status}.`);
  }
  const without = withShipment(order, shipmentId, { status: 'cancelled' });
  const left = returnable(without);
  if (
    holdsItsItems(parcel) &&
    linesOf(parcel, order.items).some(({ itemId }) => left(itemId) < 0)
  ) {
    const reason = "Cannot cancel the parcel: its items are in a customer's return.";
    throw new OrderRuleViolation('invalid_status', reason);
  }
  const outcome = followParcels(without);
  return { type: 'ShipmentCancelled', data: { shipmentId, outcome } };
}

export function addScan(order: OrderState, input: CheckpointInput, now: string): Event | null {
  const given = scanOf(input);
  const scan = { ...given, occurredAt: given.occurredAt ?? clockTimeIfBehind(now) ?? null };
  if (order.shipments.length === 0) allow(order, 'add a checkpoint', 'shipped', 'delivered');
  const parcel = findShipment(order, input.shipmentId ?? onlyShipment(order).id);
  if (isRepeat(scan, parcel.checkpoints)) return null;
  checkRoomForScans(order, 1);
  const [known, added] = [parcel.checkpoints, toCheckpoint(scan, now)];
  const index = placeOf(known, added);
  const outcome = followScans(order, parcel, inserted(known, added, index), now);
  const place = index === placeByTime(known, added) ? {} : { index };
  return { type: 'CheckpointAdded', data: { shipmentId: parcel.id, ...scan, ...place, outcome } };
}

/** Takes a carrier's whole history of a parcel, oldest first. */
export function setScans(
  order: OrderState,
  shipmentId: string,
  input: readonly ScanInput[],
  now: string,
): Event | null {
  const scans = inEach('checkpoints', input, scanOf);
  const parcel = findShipment(order, shipmentId);
  const change = changeBetween(parcel.checkpoints, scans);
  if (change.removed.length + change.added.length === 0) return null;
  checkRoomForScans(order, change.added.length - change.removed.length);
  const outcome = followScans(order, parcel, changed(parcel.checkpoints, change, now), now);
  return { type: 'CheckpointsChanged', data: { shipmentId, ...change, outcome } };
}

/** Delivers the parcels that are out, and the order too unless it has goods left to ship. */
export function deliver(order: OrderState, input: Occurrence): Event {
  if (order.status !== 'shipped' || unshipped(order).size === 0) return deliverWhole(order, input);
  if (order.shipments.some((parcel) => holdsItsItems(parcel) && parcel.status !== 'delivered'))
    return { type: 'ParcelsDelivered', data: occurrenceOf(input) };
  const reason =
    'Cannot deliver: every parcel has arrived, and some items are unshipped. Ship or cancel them.';
  throw new OrderRuleViolation('invalid_status', reason);
}

/** Closes the order, whatever is unshipped. That is what an old order's `deliveredAt` says. */
export function deliverWhole(order: OrderState, input: Occurrence): Event {
  const data = occurrenceOf(input);
  mustExist(order);
  if (order.status === 'delivered' && order.isDeliveredByScans)
    return { type: 'DeliveryConfirmed', data };
  if (needsShipping(order)) allow(order, 'deliver', 'shipped');
  else allow(order, 'deliver', 'confirmed', 'shipped');
  return { type: 'OrderDelivered', data };
}

function findShipment(order: OrderState, shipmentId: string): Shipment {
  mustExist(order);
  const shipment = order.shipments.find(({ id }) => id === shipmentId);
  if (shipment) return shipment;
  throw new OrderNotFound('shipment_not_found', 'The order has no parcel with this id.');
}

/** The parcel that is meant when none is named. */
function onlyShipment({ shipments }: OrderState): Shipment {
  if (!shipments[0]) throw new OrderRuleViolation('invalid_status', 'The order has no parcel.');
  const [only, another] =
    shipments.length > 1 ? shipments.filter(({ status }) => status !== 'cancelled') : shipments;
  if (only && !another) return only;
  throw new InvalidValue('is required, as the order has several parcels', 'shipmentId');
}

function checkRoomForScans({ shipments }: OrderState, more: number): void {
  const count = shipments.reduce((sum, { checkpoints }) => sum + checkpoints.length, more);
  checkRoom('too_many_checkpoints', count, MAX_CHECKPOINTS, 'checkpoints');
}
