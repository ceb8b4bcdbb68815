import { proportion } from '../../values/money';
import type { Quantity } from '../../values/quantity';
import { hasFigures, scaleTax, subtractTaxes, type Tax, taxKey, taxLike } from '../../values/tax';
import type { Item } from '../items/item';
import { taxesOf } from '../items/pricing';
import type { OrderState } from '../order-state';
import { countUnits, firstUnits } from '../shares/units';
import { type Portion, Valuation, type Worth } from '../shares/valuation';
import { type Credit, namesSomething } from './credit';
import { CreditedUnits } from './credited-units';

// A credit's amount can differ from the value of what it names. So when a unit leaves a credit, the
// credit loses that unit's proportion of its amount, and not the unit's value.

/**
 * The credits after a change, as far as they follow the units and the shipping that they name. The
 * change may drop units or replace the charges, but not both: an edit is followed step by step.
 */
export function followWhatIsNamed(before: OrderState, after: OrderState): readonly Credit[] {
  const isSameBill = before.items === after.items && before.charges === after.charges;
  if (isSameBill || !before.credits.some(namesSomething)) return after.credits;
  const quantities = new Map(after.items.map(({ id, quantity }) => [id, quantity]));
  const lostOf = ({ id, quantity }: Item): number => quantity - (quantities.get(id) ?? 0);
  if (before.items.some((item) => lostOf(item) > 0)) return withoutUnits(before, lostOf);
  return before.items === after.items ? withCorrectedCharges(before, after) : after.credits;
}

export function followThroughSteps(
  before: OrderState,
  steps: readonly ((order: OrderState) => OrderState)[],
): readonly Credit[] {
  if (!before.credits.some(namesSomething)) return before.credits;
  return steps.reduce((order, step) => {
    const next = step(order);
    return { ...next, credits: followWhatIsNamed(order, next) };
  }, before).credits;
}

/** Units that leave the order take the place of their credits. */
function withoutUnits(order: OrderState, lostOf: (item: Item) => number): Credit[] {
  const valuation = new Valuation(order);
  const credited = new CreditedUnits(order, valuation);
  const lostByCredit = new Map(order.credits.map((credit) => [credit, [] as Portion[]]));
  for (const item of order.items.filter((one) => lostOf(one) > 0)) {
    for (const [credit, units] of credited.toCancel(item, lostOf(item)).byCredit)
      lostByCredit.get(credit)!.push({ item, units });
  }
  return order.credits.flatMap((credit) => {
    const portions = lostByCredit.get(credit)!;
    if (portions.length === 0) return credit;
    const items = linesWithout(credit, portions);
    if (!namesSomething({ ...credit, items })) return [];
    const [named, lost] = [credited.worthOf(credit), valuation.worthOf(portions)];
    return {
      ...credit,
      amount: credit.amount - proportion(credit.amount, lost.value, named.value),
      items,
      discount: Math.max(0, credit.discount - lost.discount),
      taxes: subtractTaxes(credit.taxes, partOfTaxes(credit.taxes, lost, named)),
    };
  });
}

function linesWithout({ items }: Credit, portions: readonly Portion[]): Credit['items'] {
  const lost = new Map(portions.map(({ item, units }) => [item.id, units]));
  return items.flatMap((line) => {
    const units = lost.get(line.itemId);
    if (!units) return line;
    const quantity = (line.quantity - countUnits(units)) as Quantity;
    const rest = line.units && { units: firstUnits(line.units, quantity) };
    return quantity > 0 ? { ...line, quantity, ...rest } : [];
  });
}

/** As much of each tax as `part` has of that tax in `whole`. */
function partOfTaxes(taxes: readonly Tax[], part: Worth, whole: Worth): Tax[] {
  const byKey = (worth: Worth): Map<string, Tax> =>
    new Map(worth.taxes.map((tax) => [taxKey(tax), tax]));
  const [inPart, inWhole] = [byKey(part), byKey(whole)];
  return taxes.map((tax) => {
    const all = inWhole.get(taxKey(tax));
    if (!all) return scaleTax(tax, part.value, whole.value);
    const { amount = 0, base = 0 } = inPart.get(taxKey(tax)) ?? {};
    const baseOfPart = proportion(tax.base ?? 0, base, all.base ?? 0);
    return taxLike(tax, proportion(tax.amount, amount, all.amount), baseOfPart);
  });
}

/**
 * A credit is valued again if new charges take away what it has given back: one of its taxes, or
 * some of the shipping. Otherwise the lower bill would give that back a second time.
 */
function withCorrectedCharges(before: OrderState, after: OrderState): readonly Credit[] {
  const [formerly, now] = [new Valuation(before), new Valuation(after)];
  const [was, is] = [new CreditedUnits(before, formerly), new CreditedUnits(after, now)];
  const isShippingLower = now.worthOf([], true).value < formerly.worthOf([], true).value;
  const charged = new Set(taxesOf(after.charges).map(taxKey));
  return after.credits.flatMap((credit, n) => {
    const hasLostTax = credit.taxes.some((tax) => !charged.has(taxKey(tax)));
    if (!namesSomething(credit) || !(hasLostTax || (credit.shipping && isShippingLower)))
      return credit;
    const [former, worth] = [was.worthOf(before.credits[n]!), is.worthOf(credit)];
    if (former.value === 0) return credit;
    if (worth.value === 0 && credit.items.length === 0) return [];
    const taxes = credit.taxes[0] ? worth.taxes : [];
    return {
      ...credit,
      amount: proportion(credit.amount, worth.value, former.value),
      discount: worth.discount,
      taxes: taxes.map((tax) => scaleTax(tax, credit.amount, former.value)).filter(hasFigures),
    };
  });
}
