import { formatAmount } from '../values/money';
import { OrderRuleViolation } from './order-errors';
import type { OrderState } from './order-state';
import { paymentOf } from './payments/payment';

/** Refuses an action that would hide an order on which money or goods have yet to move. */
export function mustBeSettled(order: OrderState, action: string): void {
  const { balance } = paymentOf(order);
  const pending = order.transactions.find(({ status }) => status === 'pending');
  const reasons = [
    balance < 0n &&
      `the shop owes ${formatAmount(-balance, order.currency)} ${order.currency.code}`,
    pending && `its ${pending.kind} is pending`,
    order.returns.some(({ status }) => status === 'requested') && 'a return is requested',
  ].filter(Boolean);
  if (reasons.length === 0) return;
  const reason = `Cannot ${action} the order while ${reasons.join(' and ')}.`;
  throw new OrderRuleViolation('order_unsettled', reason);
}
