import { NotFound, RuleViolation } from '../../kernel';

export type OrderRule =
  | 'invalid_status'
  | 'order_erased'
  | 'order_incomplete'
  | 'order_too_large'
  | 'not_enough_unshipped'
  | 'too_many_items'
  | 'too_many_shipments'
  | 'too_many_checkpoints'
  | 'tracking_number_taken';

export type OrderAbsence = `${'order' | 'item' | 'shipment' | 'version'}_not_found`;

// The kernel's errors, held to the order's codes.
export class OrderRuleViolation extends RuleViolation<OrderRule> {}
export class OrderNotFound extends NotFound<OrderAbsence> {}
