import { type Origin } from '../kernel';
import type { Order } from '../domain/order/order';
import { OrderRuleViolation } from '../domain/order/order-errors';
import type { OrderEvent } from '../domain/order/order-events';
import type { OrderState } from '../domain/order/order-state';
import { MAX_TEXT_LENGTH } from '../domain/values/text';

// EventStoreDB takes 1 MiB in one append. A save's events go in one, and so does a whole order when
// it is imported. The limits hold in every mode, since any order may have to move there one day.

const APPEND_BYTES = 1024 * 1024;
/** The first event also carries the idempotency key. */
const SAVE_BYTES = APPEND_BYTES - 4096;
/** An event's type, versions and time. It also has its caller, and its request's id three times. */
const ENVELOPE_BYTES = 150;

/** An import also carries the order's live idempotency keys. */
const ORDER_BYTES = APPEND_BYTES - 150 * 1024;
/** Leaves room for parcels and scans. */
const PENDING_ORDER_BYTES = ORDER_BYTES - 100 * 1024;
/** See `isOfGuaranteedSize`. Such an order reaches 950,000 bytes at most by its items and scans. */
const GUARANTEED_ORDER_BYTES = 1_000_000;

/** Each adds a few bytes, a few times. However full an order is, it can be brought to its end. */
const NEVER_REFUSED: readonly OrderEvent['type'][] = [
  'OrderConfirmed',
  'ShipmentCancelled',
  'OrderDelivered',
  'OrderCancelled',
  'OrderDeleted',
  'OrderErased',
];

/** Refuses the uncommitted change if it, or the order that it leaves, would not fit one append. */
export function checkSize(order: Order, before: OrderState | undefined, origin: Origin): void {
  const { caller, requestId } = origin;
  const events = order.uncommittedEvents;
  const envelope = ENVELOPE_BYTES + bytesOf([caller, requestId, requestId, requestId]);
  const saved = bytesOf(events.map(({ data }) => data)) + events.length * envelope;
  if (saved > SAVE_BYTES) throw tooLarge('The change', saved, SAVE_BYTES);

  const size = bytesOf(order.state);
  if (size <= limitFor(order.state)) return;
  if (before && size <= bytesOf(before)) return;
  if (events.every(({ type }) => NEVER_REFUSED.includes(type))) return;
  throw tooLarge('The order', size, limitFor(order.state));
}

function limitFor(order: OrderState): number {
  if (isOfGuaranteedSize(order)) return GUARANTEED_ORDER_BYTES;
  return order.status === 'pending' ? PENDING_ORDER_BYTES : ORDER_BYTES;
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

function bytesOf(value: object): number {
  return Buffer.byteLength(JSON.stringify(value));
}

function tooLarge(what: string, bytes: number, limit: number): OrderRuleViolation {
  return new OrderRuleViolation(
    'order_too_large',
    `${what} would take ${bytes} bytes to store, and ${limit} is the most. Shorten its texts, or split it.`,
  );
}
