import type { OrderState } from '../../domain/order/order-state';
import type { Problem, ProblemCode } from '../../http/problem';
import { fieldsIn, nameOf, type Part } from './fields';
import type { Mistake } from './sent-form';

/** The field that each of the order's rules is about. */
const FIELD_OF_RULE: Partial<Record<ProblemCode, string>> = {
  not_enough_unshipped: 'quantity',
  order_incomplete: 'quantity',
  transaction_mismatch: 'reference',
  refund_exceeds_payment: 'amount',
  credit_exceeds_total: 'amount',
};

/** A refusal in the form's own terms: each message a sentence, and `field` blank where none fits. */
export function mistakesIn(problem: Problem, parts: readonly Part[], order: OrderState): Mistake[] {
  const labels = new Map(parts.map(({ name, label }) => [name, label]));
  for (const { name, label, most } of fieldsIn(parts)) {
    labels.set(name, most === undefined ? label : `The quantity of ${label}`);
  }
  const at = (field = ''): string => (labels.has(field) ? field : '');
  if (problem.extra.errors) {
    return problem.extra.errors.map(({ field, message, ...more }) => ({
      field: at(field),
      message: `${labels.get(field) ?? field} ${message}.`,
      ...more,
    }));
  }
  const message = problem.message.replace(/^Item ([\da-f-]{36})/, (words, itemId) => {
    const item = order.items.find(({ id }) => id === itemId);
    return item ? nameOf(item, order.items) : words;
  });
  return [{ field: at(FIELD_OF_RULE[problem.code]), message }];
}
