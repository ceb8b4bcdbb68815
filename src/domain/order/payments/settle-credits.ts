import { isDeepStrictEqual } from 'node:util';
import { sumOf } from '../../values/money';
import { hasFigures, type Tax, taxKey, taxLike } from '../../values/tax';
import { taxesOf } from '../items/pricing';
import type { OrderState } from '../order-state';
import { type Credit, isOfRefund, namesSomething } from './credit';
import { matchTaxes, taxInProportion } from './credited-taxes';
import { overpaid } from './payment';

/**
 * The credits that an order is left with after a change, so that nothing is given back twice.
 * `after` has the change, and nothing of this yet. `followed` are the credits once they have
 * followed what they name.
 */
export function settleCredits(
  before: OrderState,
  after: OrderState,
  followed: readonly Credit[],
): readonly Credit[] {
  if (after.status === 'cancelled') return before.status === 'cancelled' ? after.credits : [];
  if (after.credits.length === 0) return after.credits;

  let credits = followed;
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
export function debtOf({ total, credits }: OrderState): number {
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
  const charged = taxesOf(bill.charges);
  const taxLeft = new Map(charged.map((tax) => [taxKey(tax), tax]));
  let totalLeft = bill.total;

  const taxesFor = (credit: Credit, amount: number): readonly Tax[] => {
    const areCharged = credit.taxes.every((tax) => taxLeft.has(taxKey(tax)));
    // Release 0.3 asked for a rate, even where the order's tax had none.
    if (namesSomething(credit))
      return areCharged ? credit.taxes : matchTaxes(credit.taxes, charged, []);
    const isAsItWas = amount === credit.amount && areCharged;
    const stays = isOfRefund(credit) ? isAsItWas && !hasChanged : isAsItWas || !credit.taxes[0];
    return stays ? credit.taxes : taxInProportion([...taxLeft.values()], amount, totalLeft);
  };

  const cut = new Map<Credit, Credit>();
  for (const credit of credits.toSorted((a, b) => rankOf(a) - rankOf(b))) {
    const amount = Math.min(credit.amount, totalLeft);
    if (amount === 0 && credit.amount > 0 && !namesSomething(credit)) continue;
    const taxes = taxesFor(credit, amount).flatMap((tax) => take(tax, taxLeft));
    totalLeft -= amount;
    cut.set(credit, { ...credit, amount, taxes });
  }
  return credits.flatMap((credit) => cut.get(credit) ?? []);
}

/** As much of a tax as is left, which is then less. Nothing, if that cuts it to zero. */
function take(tax: Tax, taxLeft: Map<string, Tax>): Tax[] {
  const left = taxLeft.get(taxKey(tax))!;
  const amount = Math.min(tax.amount, left.amount);
  const base = Math.min(tax.base ?? 0, left.base ?? 0);
  taxLeft.set(taxKey(tax), taxLike(left, left.amount - amount, (left.base ?? 0) - base));
  const taken = taxLike(tax, amount, base);
  return hasFigures(taken) || isDeepStrictEqual(taken, tax) ? [taken] : [];
}
