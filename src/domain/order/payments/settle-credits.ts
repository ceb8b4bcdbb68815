import { isDeepStrictEqual } from 'node:util';
import { proportion, sumOf } from '../../values/money';
import type { Quantity } from '../../values/quantity';
import { hasFigures, scaleTax, subtractTaxes, taxKey, taxLike } from '../../values/tax';
import type { Item } from '../items/item';
import { taxesOf } from '../items/pricing';
import type { OrderState } from '../order-state';
import { countUnits, firstUnits, type Units } from '../shares/units';
import { Valuation } from '../shares/valuation';
import { type Credit, isOfRefund, namesSomething } from './credit';
import { taxInProportion } from './credited-taxes';
import { CreditedUnits } from './credited-units';
import { overpaid } from './payment';

/**
 * The credits that an order is left with after a change, so that nothing is given back twice.
 * `after` has the change, and nothing of this yet.
 */
export function settleCredits(before: OrderState, after: OrderState): readonly Credit[] {
  if (after.status === 'cancelled') return before.status === 'cancelled' ? after.credits : [];
  if (after.credits.length === 0) return after.credits;

  let credits = withoutCancelledUnits(before, after);
  // What lowers the debt is the reason that a refund's credit has stood in for.
  credits = shrinkRefundCredits(credits, debtOf(before) - debtOf({ ...after, credits }));
  // So is a second payment that arrives after its refund. A refund that fails is still owed.
  if (!hasRefundFailed(before, after)) {
    const more = overpaid({ ...after, credits }) - overpaid(before);
    credits = shrinkRefundCredits(credits, Number(more));
  }
  return cutToBill(credits, after, credits !== before.credits || after.charges !== before.charges);
}

/** What would be owed if no refund had brought a credit. It can be below zero. */
function debtOf({ total, credits }: OrderState): number {
  return total - Number(sumOf(credits.filter((credit) => !isOfRefund(credit))));
}

function hasRefundFailed(before: OrderState, after: OrderState): boolean {
  return after.transactions.some(
    ({ kind, status }, n) =>
      kind === 'refund' && status === 'failed' && before.transactions[n]?.status !== 'failed',
  );
}

/** Newest first. They go at zero. */
function shrinkRefundCredits(credits: readonly Credit[], by: number): readonly Credit[] {
  if (by <= 0 || !credits.some(isOfRefund)) return credits;
  const shrink = (credit: Credit): Credit[] => {
    if (!isOfRefund(credit)) return [credit];
    const less = Math.min(by, credit.amount);
    by -= less;
    return less < credit.amount ? [{ ...credit, amount: credit.amount - less }] : [];
  };
  return credits.toReversed().flatMap(shrink).reverse();
}

/**
 * Hands the total and each tax out to the credits, while they last: to those that name something
 * first, then to those that name nothing, then to those of refunds. Older ones come before newer.
 */
function cutToBill(credits: readonly Credit[], bill: OrderState, hasChanged: boolean): Credit[] {
  const rankOf = (credit: Credit): number =>
    namesSomething(credit) ? 0 : isOfRefund(credit) ? 2 : 1;
  let totalLeft = bill.total;
  const taxLeft = new Map(taxesOf(bill.charges).map((tax) => [taxKey(tax), tax]));
  const cut = new Map<Credit, Credit>();
  for (const credit of credits.toSorted((a, b) => rankOf(a) - rankOf(b))) {
    const amount = Math.min(credit.amount, totalLeft);
    const isCut = amount < credit.amount && !namesSomething(credit);
    if (isCut && amount === 0) continue;
    const takesRest = isOfRefund(credit) ? hasChanged || isCut : isCut && credit.taxes.length > 0;
    const wanted = takesRest
      ? taxInProportion([...taxLeft.values()], amount, totalLeft)
      : credit.taxes;
    const taxes = wanted.flatMap((tax) => {
      const left = taxLeft.get(taxKey(tax)) ?? taxLike(tax, 0);
      const [amount, base] = [
        Math.min(tax.amount, left.amount),
        Math.min(tax.base ?? 0, left.base ?? 0),
      ];
      taxLeft.set(taxKey(tax), taxLike(left, left.amount - amount, (left.base ?? 0) - base));
      const given = taxLike(tax, amount, base);
      return hasFigures(given) || isDeepStrictEqual(given, tax) ? [given] : [];
    });
    totalLeft -= amount;
    cut.set(credit, { ...credit, amount, taxes });
  }
  return credits.flatMap((credit) => cut.get(credit) ?? []);
}

/** A unit that leaves the order takes the place of its credit. No change drops units of two items. */
function withoutCancelledUnits(before: OrderState, after: OrderState): readonly Credit[] {
  const quantities = new Map(after.items.map(({ id, quantity }) => [id, quantity]));
  const lostOf = ({ id, quantity }: Item): number => quantity - (quantities.get(id) ?? 0);
  const item = before.items.find((one) => lostOf(one) > 0);
  if (!item) return after.credits;

  const valuation = new Valuation(before);
  const credited = new CreditedUnits(before, valuation);
  const { byCredit } = credited.toCancel(item, lostOf(item));
  const without = (credit: Credit, units: Units): Credit[] => {
    const items = credit.items.flatMap((line) => {
      if (line.itemId !== item.id) return line;
      const quantity = (line.quantity - countUnits(units)) as Quantity;
      const rest = line.units && { units: firstUnits(line.units, quantity) };
      return quantity > 0 ? { ...line, quantity, ...rest } : [];
    });
    if (!namesSomething({ ...credit, items })) return [];

    // The credit may be for less or more than its units are worth. They bear that alike.
    const named = valuation.worthOf(credited.portionsOf(credit), credit.shipping);
    const lost = valuation.worthOf([{ item, units }]);
    const [namedTaxes, lostTaxes] = [named, lost].map(
      ({ taxes }) => new Map(taxes.map((tax) => [taxKey(tax), tax])),
    );
    const lostTax = credit.taxes.map((tax) => {
      const [whole, part] = [namedTaxes!.get(taxKey(tax)), lostTaxes!.get(taxKey(tax))];
      if (!whole) return scaleTax(tax, lost.value, named.value);
      const amount = proportion(tax.amount, part?.amount ?? 0, whole.amount);
      return taxLike(tax, amount, proportion(tax.base ?? 0, part?.base ?? 0, whole.base ?? 0));
    });
    return [
      {
        ...credit,
        amount: credit.amount - proportion(credit.amount, lost.value, named.value),
        items,
        discount: Math.max(0, credit.discount - lost.discount),
        taxes: subtractTaxes(credit.taxes, lostTax),
      },
    ];
  };
  return before.credits.flatMap((credit) => {
    const units = byCredit.get(credit);
    return units ? without(credit, units) : credit;
  });
}
