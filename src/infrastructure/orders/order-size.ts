import type { Order } from '../../domain/order/order';
import type { OrderEvent } from '../../domain/order/order-events';
import type { OrderState } from '../../domain/order/order-state';
import { MAX_TEXT_LENGTH } from '../../domain/values/text';

/** Leaves room for parcels and scans. */
const ROOM_TO_SHIP = 100 * 1024;
/** See `isOfGuaranteedSize`. Such an order reaches 950,000 bytes at most by its items and scans. */
const GUARANTEED_ORDER_BYTES = 1_000_000;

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

export function maxOrderBytes({ state, uncommittedEvents }: Order, usual: number): number {
  if (uncommittedEvents.every(({ type }) => NEVER_REFUSED.includes(type))) return Infinity;
  if (isOfGuaranteedSize(state)) return GUARANTEED_ORDER_BYTES;
  return state.status === 'pending' ? usual - ROOM_TO_SHIP : usual;
}

/** 500 items and 200 scans with texts of 200 characters have always fitted, in any script. */
function isOfGuaranteedSize({ items, shipments }: OrderState): boolean {
  const scans = shipments.flatMap(({ checkpoints }) => checkpoints);
  const texts = [...items.map((item) => item.productName), ...scans.map((s) => s.description)];
  return (
    items.length <= 500 &&
    scans.length <= 200 &&
    texts.every(({ length }) => length <= MAX_TEXT_LENGTH)
  );
}
