import { NotFound, RuleViolation } from 'ordertrail/kernel';
import type { OrderState, OrderStatus } from './order-state';

export type OrderRule =
  | 'invalid_status'
  | 'order_erased'
  | 'order_incomplete'
  | 'order_too_large'
  | 'order_unsettled'
  | 'not_enough_unshipped'
  | 'not_enough_shipped'
  | 'transaction_mismatch'
  | 'refund_exceeds_payment'
  | 'credit_exceeds_total'
  | 'too_many_items'
  | 'too_many_shipments'
  | 'too_many_checkpoints'
  | 'too_many_transactions'
  | 'too_many_credits'
  | 'too_many_returns'
  | 'tracking_number_taken';

export type OrderAbsence =
  `${'order' | 'item' | 'shipment' | 'transaction' | 'credit' | 'return' | 'version'}_not_found`;

// The kernel's errors, held to the order's codes.
export class OrderRuleViolation extends RuleViolation<OrderRule> {}
export class OrderNotFound extends NotFound<OrderAbsence> {}

export function mustExist({ isDeleted }: OrderState): void {
  if (isDeleted) throw new OrderNotFound('order_not_found', 'The order has been deleted.');
}

/** Refuses the action, unless the order has one of these statuses. */
export function allow(order: OrderState, action: string, ...statuses: OrderStatus[]): void {
  mustExist(order);
  if (statuses.includes(order.status)) return;
  const reason = `Cannot ${action}: the order is ${order.status}, not ${statuses.join(' or ')}.`;
  throw new OrderRuleViolation('invalid_status', reason);
}

export function checkRoom(rule: OrderRule, count: number, most: number, things: string): void {
  if (count > most) throw new OrderRuleViolation(rule, `An order holds at most ${most} ${things}.`);
}
