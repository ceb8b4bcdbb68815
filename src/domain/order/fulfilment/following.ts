import { DAY_MS } from '../../values/instant';
import type { OrderState, StatusChange } from '../order-state';
import { stands } from '../returns/return';
import { type Checkpoint, dayOf, hasOnlyADate, type ScanStatus } from './checkpoint';
import type { Outcome } from './outcome';
import { goodsOf, hasUnshipped, leftOutOf } from './packing';
import { withShipment } from './progress';
import { holdsItsItems, isBox, type Shipment } from './shipment';

// How a parcel follows its scans, and the order its parcels. For commands, never for handlers.

export const MOVEMENT: readonly (ScanStatus | null)[] = [
  'pre_transit',
  'in_transit',
  'out_for_delivery',
];

/** What follows from a parcel's new `checkpoints`, of which one without a time has `now`. */
export function followScans(
  order: OrderState,
  parcel: Shipment,
  checkpoints: readonly Checkpoint[],
  now: string,
): Outcome {
  const scan = decidingScan(checkpoints);
  const status = scan?.status ?? 'in_transit';
  const at = scan?.occurredAt ?? now;
  const deliveredAt = status === 'delivered' ? at : null;
  const isNews = status !== parcel.status || deliveredAt !== parcel.deliveredAt;
  if (!isNews || !canBecome(status, parcel, order)) return followParcels(order, now);
  return {
    parcel: deliveredAt && deliveredAt !== now ? { status, deliveredAt } : { status },
    ...followParcels(withShipment(order, parcel.id, { checkpoints, status, deliveredAt }), now, at),
  };
}

/** Gives the order the status that its parcels add up to. `lostAt` is when the last one came back. */
export function followParcels(order: OrderState, now = '', lostAt = now): Outcome {
  if (order.status === 'cancelled' || isDeliveredForGood(order)) return {};
  const { timeline, shipments } = order;
  const step = (status: StatusChange['status'], at: string): Outcome => ({
    newStep: at === now ? { status } : { status, at },
  });

  const live = shipments.find(holdsItsItems);
  if (!live) return order.status === 'confirmed' ? {} : step('confirmed', lostAt);

  // No parcel has left just now, so a return or a delivery since the last one did was a mistake.
  const shipped = timeline.findLastIndex(({ status }) => status === 'shipped');
  const withdrawnSteps = shipped < 0 ? 0 : timeline.length - 1 - shipped;
  const withdrawal = withdrawnSteps > 0 && { withdrawnSteps };
  const deliveredAt = deliveryOf(order);
  if (!deliveredAt) return shipped < 0 ? step('shipped', live.shippedAt) : { ...withdrawal };
  if (order.status === 'delivered' && timeline.at(-1)?.at === deliveredAt) return {};
  // An edit reopened the delivery, and what it added was cancelled before any parcel left.
  const [earlier, reopening] = [timeline[shipped - 1], timeline[shipped]];
  const hasNothingLeft = (since: string): boolean =>
    shipments.filter(holdsItsItems).every(({ shippedAt }) => shippedAt < since);
  if (earlier?.status === 'delivered' && deliveredAt <= earlier.at && hasNothingLeft(reopening!.at))
    return { withdrawnSteps: withdrawnSteps + 1 };
  return { ...withdrawal, ...step('delivered', deliveredAt) };
}

/**
 * For a delivered order whose last `count` items have just been added. The delivery stays in the
 * timeline, since it did happen. A download does not reopen an order that its parcels delivered.
 */
export function reopenDelivery(order: OrderState, count: number): Outcome {
  if (!order.shipments.some(holdsItsItems)) return { newStep: { status: 'confirmed' } };
  const goods = new Set(goodsOf(order));
  const hasNewGoods = order.items.slice(-count).some((item) => goods.has(item));
  return hasNewGoods ? { newStep: { status: 'shipped' } } : {};
}

/**
 * No carrier can take such a delivery back. An erased order has no address to ship to again, and a
 * customer who sends goods back has had them.
 */
function isDeliveredForGood(order: OrderState): boolean {
  const { status, isDeliveredByScans, erasedAt, returns } = order;
  return (
    status === 'delivered' && (!isDeliveredByScans || erasedAt !== null || returns.some(stands))
  );
}

/** The latest scan that has a status and tells something new. */
function decidingScan(checkpoints: readonly Checkpoint[]): Checkpoint | undefined {
  let deciding: Checkpoint | undefined;
  for (const scan of checkpoints)
    if (scan.status && !(deciding && isOvertaken(scan, deciding))) deciding = scan;
  return deciding;
}

/** Whether a scan that is listed after the `deciding` one must really have come before it. */
function isOvertaken(scan: Checkpoint, deciding: Checkpoint): boolean {
  const isSameDay = dayOf(scan) === dayOf(deciding);
  const lacksATime = isSameDay && hasOnlyADate(scan) && !hasOnlyADate(deciding);
  if (deciding.status !== 'delivered') return lacksATime && scan.status === 'pre_transit';
  if (!MOVEMENT.includes(scan.status)) return lacksATime && scan.status !== 'returned';
  // A delivery with only a date reads as midnight UTC, and the carrier's day can end a day later.
  return (
    (isSameDay && hasOnlyADate(deciding)) ||
    Date.parse(scan.occurredAt) - Date.parse(deciding.occurredAt) <= DAY_MS
  );
}

function canBecome(status: ScanStatus, parcel: Shipment, order: OrderState): boolean {
  if (parcel.status === 'cancelled') return false;
  if (parcel.status === 'returned') return !isReplaced(parcel, order);
  // Carriers lag behind a shop that knows of the delivery. Only a return is news to it.
  const isSettled =
    parcel.status === 'delivered' &&
    (isDeliveredForGood(order) || decidingScan(parcel.checkpoints)?.status !== 'delivered');
  return !isSettled || status === 'delivered' || status === 'returned';
}

/** Whether the shop has acted on a parcel's return: sent its goods again, or cancelled them. */
function isReplaced(parcel: Shipment, order: OrderState): boolean {
  if (!isBox(parcel)) return !hasUnshipped(order, parcel);
  // A box names no goods, so it takes a parcel that did not leave well before it came back.
  const returnedAt = parcel.checkpoints.find(({ status }) => status === 'returned')?.occurredAt;
  const since = returnedAt ? Date.parse(returnedAt) - DAY_MS : 0;
  const later = order.shipments.slice(order.shipments.indexOf(parcel) + 1);
  return later.some((other) => holdsItsItems(other) && Date.parse(other.shippedAt) >= since);
}

/** When the last parcel arrived, if all goods have and no parcel or box is still to come. */
function deliveryOf(order: OrderState): string | undefined {
  const live = order.shipments.filter(holdsItsItems);
  const isOwed = (parcel: Shipment): boolean =>
    parcel.status === 'returned' && isBox(parcel) && !isReplaced(parcel, order);
  if (live.some(({ status }) => status !== 'delivered') || order.shipments.some(isOwed)) return;
  if (leftOutOf(live, goodsOf(order)).size > 0) return;
  const times = live.map(({ deliveredAt, shippedAt }) => deliveredAt ?? shippedAt);
  return times.sort().at(-1);
}
