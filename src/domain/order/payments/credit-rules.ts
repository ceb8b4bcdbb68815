import { randomUUID } from 'node:crypto';
import { InvalidValue } from 'ordertrail/kernel';
import { inEach } from '../../values/fields';
import { occurrenceOf } from '../../values/instant';
import { formatAmount, minorUnitsOf, sumOf } from '../../values/money';
import { hasFigures, scaleTax, subtractTaxes, type Tax } from '../../values/tax';
import { checkEachItemOnce } from '../fulfilment/packing';
import type { Line } from '../fulfilment/shipment';
import { findItem } from '../items/item';
import { taxesOf } from '../items/pricing';
import { checkRoom, OrderNotFound, OrderRuleViolation } from '../order-errors';
import { allow, mustExist, type OrderState } from '../order-state';
import { countUnits, firstUnits, lastUnits, type Units } from '../shares/units';
import { type Portion, Valuation } from '../shares/valuation';
import { type CreditInput, isOfRefund, MAX_CREDITS, namesSomething } from './credit';
import { matchTaxes, taxInProportion } from './credited-taxes';
import { CreditedUnits } from './credited-units';
import type { PaymentEvent as Event } from './events';
import { debtOf } from './settle-credits';

/** What it does to the other credits is settled afterwards, as for any change. */
export function add(order: OrderState, input: CreditInput): Event {
  const { currency } = order;
  const { items: lines = [], reason = null } = input;
  const isNamed = namesSomething({ items: lines, shipping: input.shipping });
  const given = input.amount ? minorUnitsOf(input.amount, currency, 'amount') : null;
  checkEachItemOnce(lines);
  const stated =
    input.taxes &&
    inEach('taxes', input.taxes, (tax) => ({
      ...tax,
      amount: minorUnitsOf(tax.amount, currency, 'amount'),
    }));
  allow(order, 'add a credit', 'pending', 'confirmed', 'shipped', 'delivered');
  if (given === null && !isNamed)
    throw new InvalidValue('is required unless there are items or shipping', 'amount');

  const valuation = new Valuation(order);
  const portions = takeUncredited(order, lines, valuation, given === null ? firstUnits : lastUnits);
  const shipping = input.shipping === true && takeShipping(order, lines);
  const { value, discount, taxes: taxesOfNamed } = valuation.worthOf(portions, shipping);
  const amount = given ?? value;
  if (stated && sumOf(stated) > amount)
    throw new InvalidValue('must not add up to more than the amount', 'taxes');

  // The credits of refunds make way for this one, so they do not count against it.
  const others = order.credits.filter((credit) => !isOfRefund(credit));
  const left = Math.max(0, debtOf(order));
  if (given !== null && given > left) {
    const detail = `Only ${formatAmount(left, currency)} of the total is not credited yet.`;
    throw new OrderRuleViolation('credit_exceeds_total', detail);
  }
  checkRoom('too_many_credits', order.credits.length + 1, MAX_CREDITS, 'credits');

  const charged = taxesOf(order.charges);
  const taxLeft = (): Tax[] =>
    subtractTaxes(
      charged,
      others.flatMap(({ taxes }) => taxes),
    );
  const usual = isNamed
    ? taxesOfNamed.map((tax) => scaleTax(tax, amount, value)).filter(hasFigures)
    : taxInProportion(taxLeft(), amount, left);
  // A pending order's quantities can still change, and with them the numbers of its units.
  const items = lines.map((line, n) =>
    order.status === 'pending' ? line : { ...line, units: portions[n]!.units },
  );
  const data = {
    ...{ creditId: randomUUID(), amount, items, ...(shipping && { shipping }), discount },
    taxes: stated ? matchTaxes(stated, charged, usual) : usual,
    reason,
    ...occurrenceOf(input),
  };
  return { type: 'CreditAdded', data };
}

export function remove(order: OrderState, creditId: string): Event {
  mustExist(order);
  if (order.credits.some(({ id }) => id === creditId)) {
    return { type: 'CreditRemoved', data: { creditId } };
  }
  throw new OrderNotFound('credit_not_found', 'The order has no credit with this id.');
}

export function hasUncreditedShipping({ charges, credits }: OrderState): boolean {
  return charges.some(({ kind }) => kind === 'shipping') && !credits.some((one) => one.shipping);
}

/**
 * Credits that have an amount of their own take the last units, and the others the first. So what
 * the others come to does not depend on the sequence, by even a cent.
 */
function takeUncredited(
  order: OrderState,
  lines: readonly Line[],
  valuation: Valuation,
  choose: (units: Units, count: number) => Units,
): Portion[] {
  const credited = new CreditedUnits(order, valuation);
  return lines.map(({ itemId, quantity }) => {
    const item = findItem(order.items, itemId);
    const left = credited.uncredited(item);
    if (quantity <= countUnits(left)) return { item, units: choose(left, quantity) };
    const reason = `Item ${itemId} has ${countUnits(left)} of ${item.quantity} left to credit.`;
    throw new OrderRuleViolation('credit_exceeds_total', reason);
  });
}

/** Whether there is any. A caller who credits items need not know if the shipping was free. */
function takeShipping(order: OrderState, lines: readonly Line[]): boolean {
  if (hasUncreditedShipping(order)) return true;
  if (order.credits.some(({ shipping }) => shipping))
    throw new OrderRuleViolation('credit_exceeds_total', 'The shipping is credited already.');
  if (lines.length > 0) return false;
  throw new OrderRuleViolation('credit_exceeds_total', 'The order has no shipping to credit.');
}
