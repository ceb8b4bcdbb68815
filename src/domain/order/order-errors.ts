import { NotFound, RuleViolation } from 'ordertrail/kernel';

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

export function checkRoom(rule: OrderRule, count: number, most: number, things: string): void {
  if (count > most) throw new OrderRuleViolation(rule, `An order holds at most ${most} ${things}.`);
}
