import { shareOut, sumOf } from '../../values/money';
import { hasFigures, mergeTaxes, scaleTax, type Tax, taxKey, taxLike } from '../../values/tax';

/** The tax in a credit that names nothing: as much of `taxLeft` as it takes of `totalLeft`. */
export function taxInProportion(taxLeft: readonly Tax[], amount: number, totalLeft: number): Tax[] {
  const taxes = taxLeft.filter(({ amount, base = 0 }) => amount >= 0 && base >= 0);
  // Credits with no tax can leave more tax than total, and a credit holds no more than its amount.
  const whole = Math.max(totalLeft, Number(sumOf(taxes)));
  return amount > 0 ? taxes.map((tax) => scaleTax(tax, amount, whole)).filter(hasFigures) : [];
}

/**
 * The taxes that a caller has stated, under the order's own rates and jurisdictions, each with its
 * base. One that fits several is shared among them, by what the credit would `usual`ly have held.
 */
export function matchTaxes(
  stated: readonly Tax[],
  charged: readonly Tax[],
  usual: readonly Tax[],
): Tax[] {
  const matched = stated.flatMap((tax) => {
    const exact = charged.filter((one) => taxKey(one) === taxKey(tax));
    const keys = new Set((exact[0] ? exact : charged.filter((one) => fit(one, tax))).map(taxKey));
    const among = (taxes: readonly Tax[]): Tax[] => taxes.filter((one) => keys.has(taxKey(one)));
    const isUsual = among(usual).some(({ amount }) => amount > 0 || tax.amount === 0);
    const models = among(isUsual ? usual : charged);
    const shares = shareOut(
      tax.amount,
      models.map(({ amount }) => amount),
    );
    return models.map((model, n) =>
      model.amount === 0 && !isUsual
        ? taxLike(model, 0)
        : scaleTax(model, shares[n]!, model.amount),
    );
  });
  return mergeTaxes(matched).filter(hasFigures);
}

/** A rate or a jurisdiction that either of them lacks fits any. */
function fit(one: Tax, other: Tax): boolean {
  const agree = (a?: string, b?: string): boolean =>
    !a || !b || a.toLowerCase() === b.toLowerCase();
  return agree(one.rate, other.rate) && agree(one.jurisdiction, other.jurisdiction);
}
