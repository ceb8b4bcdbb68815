import type { Charge } from '../items/pricing';
import type { OrderState } from '../order-state';
import { type ChargeShares, type Share, shareCharges } from './shares';
import { Valuation } from './valuation';

/**
 * The shares of a new list of charges, in which one that is sent again keeps those that it has.
 * Nothing, if they are what the new bill gives anyway.
 */
export function sharesToKeep(
  order: OrderState,
  charges: readonly Charge[],
): ChargeShares | undefined {
  const present = new Map<string, (readonly Share[])[]>();
  new Valuation(order).presentShares().forEach((shares, index) => {
    const key = keyOf(order.charges[index]!);
    if (!present.has(key)) present.set(key, []);
    present.get(key)!.push(shares);
  });
  const kept = charges.map((charge) => present.get(keyOf(charge))?.shift());
  const shares = shareCharges(order.items, charges, kept);
  const isAsGiven = JSON.stringify(shares) === JSON.stringify(shareCharges(order.items, charges));
  return isAsGiven ? undefined : shares;
}

/** A new label does not make it another charge. */
function keyOf(charge: Charge): string {
  const { kind, amount, included, rate, base, jurisdiction, itemId, appliesTo } = charge;
  return JSON.stringify([kind, amount, included, rate, base, jurisdiction, itemId, appliesTo]);
}
