import { randomUUID } from 'node:crypto';
import { InvalidValue } from '../../../kernel';
import { inEach } from '../../values/fields';
import { occurrenceOf } from '../../values/instant';
import { formatAmount, minorUnitsOf, sumOf } from '../../values/money';
import { checkEachItemOnce, countOf } from '../fulfilment/packing';
import type { Line } from '../fulfilment/shipment';
import { findItem } from '../items/item';
import { subtotalOf, sumOfKind } from '../items/pricing';
import { checkRoom, mustExist, OrderNotFound, OrderRuleViolation } from '../order-errors';
import type { OrderState } from '../order-state';
import { type CreditInput, MAX_CREDITS } from './credit';
import type { PaymentEvent as Event } from './events';
import { atLeastZero } from './payment';

export function add(order: OrderState, input: CreditInput): Event {
  const { currency } = order;
  const { items = [], reason = null } = input;
  const given = input.amount ? minorUnitsOf(input.amount, currency, 'amount') : null;
  checkEachItemOnce(items);
  const taxes = inEach('taxes', input.taxes ?? [], ({ rate, amount }) => ({
    rate,
    amount: minorUnitsOf(amount, currency, 'amount'),
  }));
  const occurrence = occurrenceOf(input);
  mustExist(order);
  if (given === null) checkPriced(order, items);

  const { price, discount } = valueOf(order, items);
  const amount = given ?? price - discount;
  if (sumOf(taxes) > amount)
    throw new InvalidValue('must not add up to more than the amount', 'taxes');
  const left = atLeastZero(BigInt(order.total) - sumOf(order.credits));
  if (amount > left) {
    const detail = `Only ${formatAmount(left, currency)} of the total is not credited yet.`;
    throw new OrderRuleViolation('credit_exceeds_total', detail);
  }
  checkRoom('too_many_credits', order.credits.length + 1, MAX_CREDITS, 'credits');
  return {
    type: 'CreditAdded',
    data: { creditId: randomUUID(), amount, items, discount, taxes, reason, ...occurrence },
  };
}

export function remove(order: OrderState, creditId: string): Event {
  mustExist(order);
  if (order.credits.some(({ id }) => id === creditId)) {
    return { type: 'CreditRemoved', data: { creditId } };
  }
  throw new OrderNotFound('credit_not_found', 'The order has no credit with this id.');
}

/** Refuses a credit whose amount does not follow from its items. */
function checkPriced({ charges }: OrderState, items: readonly Line[]): void {
  if (items.length === 0) throw new InvalidValue('is required unless there are items', 'amount');
  if (sumOfKind(charges, 'tax') > 0) {
    throw new InvalidValue('is required, as the order has tax on top of its prices', 'amount');
  }
}

/**
 * The price of these units, and their share of the discounts. What is rounded is the share of all
 * that has been credited so far, so no error builds up, and the last unit takes exactly the rest.
 */
function valueOf(order: OrderState, lines: readonly Line[]): { price: number; discount: number } {
  const credited = countOf(order.credits.flatMap(({ items }) => items));
  let price = 0;
  for (const { itemId, quantity } of lines) {
    const item = findItem(order.items, itemId);
    const left = Math.max(0, item.quantity - (credited.get(itemId) ?? 0));
    if (quantity > left) {
      const reason = `Item ${itemId} has ${left} of ${item.quantity} left to credit.`;
      throw new OrderRuleViolation('credit_exceeds_total', reason);
    }
    price += item.unitPrice * quantity;
  }
  if (price === 0) return { price, discount: 0 };

  const before = order.items.reduce(
    (sum, { id, unitPrice, quantity }) =>
      sum + unitPrice * Math.min(quantity, credited.get(id) ?? 0),
    0,
  );
  const subtotal = subtotalOf(order.items);
  const discounts = BigInt(Math.min(sumOfKind(order.charges, 'discount'), subtotal));
  const soFar = (2n * discounts * BigInt(before + price) + BigInt(subtotal)) / BigInt(2 * subtotal);
  const taken = order.credits.reduce((sum, { discount }) => sum + discount, 0);
  return { price, discount: Math.min(Math.max(0, Number(soFar) - taken), price) };
}
