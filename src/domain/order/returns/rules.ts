import { randomUUID } from 'node:crypto';
import { InvalidValue } from 'ordertrail/kernel';
import { type Occurrence, occurrenceOf } from '../../values/instant';
import type { Text } from '../../values/text';
import { checkEachItemOnce, countIn, countOf } from '../fulfilment/packing';
import { holdsItsItems, type Line } from '../fulfilment/shipment';
import { findItem } from '../items/item';
import { checkRoom, OrderNotFound, OrderRuleViolation } from '../order-errors';
import { mustExist, type OrderState } from '../order-state';
import type { ReturnEvent as Event } from './events';
import { MAX_RETURNS, type NEW_RETURN_STATUSES, type ReturnStatus, stands } from './return';

export interface ReturnInput extends Occurrence {
  readonly items: readonly Line[];
  readonly status?: (typeof NEW_RETURN_STATUSES)[number];
  readonly reason?: Text;
}

export function add(
  order: OrderState,
  input: ReturnInput,
): Extract<Event, { type: 'ReturnAdded' }> {
  const { items, status = 'received', reason = null } = input;
  checkEachItemOnce(items);
  if (items.length === 0) throw new InvalidValue('must name an item', 'items');
  const occurrence = occurrenceOf(input);
  mustExist(order);
  const left = returnable(order);
  for (const { itemId, quantity } of items) {
    if (quantity <= left(itemId)) continue;
    const ordered = findItem(order.items, itemId).quantity;
    const detail = `Item ${itemId} has ${Math.max(0, left(itemId))} of ${ordered} shipped and in no return.`;
    throw new OrderRuleViolation('not_enough_shipped', detail);
  }
  checkRoom('too_many_returns', order.returns.length + 1, MAX_RETURNS, 'returns');
  return {
    type: 'ReturnAdded',
    data: { returnId: randomUUID(), items, status, reason, ...occurrence },
  };
}

export function receive(order: OrderState, returnId: string, input: Occurrence): Event {
  const data = { returnId, ...occurrenceOf(input) };
  allowReturn(order, returnId, 'receive', 'requested');
  return { type: 'ReturnReceived', data };
}

/** One that was received can be cancelled too, as nothing else corrects a mistake. */
export function cancel(order: OrderState, returnId: string, input: Occurrence): Event {
  const data = { returnId, ...occurrenceOf(input) };
  allowReturn(order, returnId, 'cancel', 'requested', 'received');
  return { type: 'ReturnCancelled', data };
}

/** Gives a function that tells how many of an item have shipped, less those in returns. */
export function returnable({ shipments, items, returns }: OrderState): (itemId: string) => number {
  const shipped = countIn(shipments.filter(holdsItsItems), items);
  const taken = countOf(returns.filter(stands).flatMap((one) => one.items));
  return (itemId) => (shipped.get(itemId) ?? 0) - (taken.get(itemId) ?? 0);
}

function allowReturn(
  order: OrderState,
  id: string,
  action: string,
  ...statuses: ReturnStatus[]
): void {
  mustExist(order);
  const status = order.returns.find((one) => one.id === id)?.status;
  if (!status) throw new OrderNotFound('return_not_found', 'The order has no return with this id.');
  if (statuses.includes(status)) return;
  throw new OrderRuleViolation('invalid_status', `Cannot ${action} the return: it is ${status}.`);
}
