import { unshipped } from '../../domain/order/fulfilment/packing';
import type { Order } from '../../domain/order/order';
import type { OrderEvent } from '../../domain/order/order-events';
import type { OrderState } from '../../domain/order/order-state';
import { MAX_TEXT_LENGTH } from '../../domain/values/text';

/** Leaves room for parcels and scans. */
const ROOM_TO_SHIP = 100 * 1024;
/** What fits one append beside an import's idempotency keys, with nothing to spare. */
const MOST_BYTES = 1_000_000;
/** A parcel without its lines, and with texts of ordinary length. */
const PARCEL_BYTES = 1000;

/** Each adds a few bytes, a few times. However full an order is, it can be brought to its end. */
const NEVER_REFUSED: readonly OrderEvent['type'][] = [
  'OrderConfirmed',
  'ShipmentCancelled',
  'OrderDelivered',
  'DeliveryConfirmed',
  'OrderCancelled',
  'OrderDeleted',
  'OrderErased',
];
const NEW_PARCEL: readonly OrderEvent['type'][] = ['OrderShipped', 'ShipmentAdded'];

export function maxOrderBytes({ state, uncommittedEvents }: Order, usual: number): number {
  if (uncommittedEvents.every(({ type }) => NEVER_REFUSED.includes(type))) return Infinity;
  if (isOfGuaranteedSize(state)) return MOST_BYTES;
  if (state.status === 'pending') return usual - ROOM_TO_SHIP;
  // Parcels' lines can use what is to spare, but no parcel takes the room of one for the rest.
  const lines = state.shipments.flatMap(({ items }) => items ?? []).map((line) => line.quantity);
  const isNewParcel = uncommittedEvents.some(({ type }) => NEW_PARCEL.includes(type));
  const rest = isNewParcel ? [...unshipped(state).values()] : [];
  const kept = rest.length > 0 ? PARCEL_BYTES + bytesOfLines(rest) : 0;
  return Math.min(usual + bytesOfLines(lines), MOST_BYTES - kept);
}

/** Each is `{"itemId":"…","quantity":…},` with a UUID. */
function bytesOfLines(quantities: readonly number[]): number {
  return quantities.reduce((sum, quantity) => sum + 62 + String(quantity).length, 0);
}

/** 500 items and 200 scans with texts of 200 characters always fit: 950,000 bytes in any script. */
function isOfGuaranteedSize({ items, shipments }: OrderState): boolean {
  const scans = shipments.flatMap(({ checkpoints }) => checkpoints);
  const texts = [...items.map((item) => item.productName), ...scans.map((s) => s.description)];
  return (
    items.length <= 500 &&
    scans.length <= 200 &&
    texts.every(({ length }) => length <= MAX_TEXT_LENGTH)
  );
}
