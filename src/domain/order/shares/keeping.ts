import type { Charge } from '../items/pricing';
import type { OrderState } from '../order-state';
import { checkRoomToStore, type PackedShares } from './packed-shares';
import { shareTableOf } from './share-table';
import { type ChargeShares, packedSharesOf, unpack } from './shares';
import { Valuation } from './valuation';

/**
 * The shares of a new list of charges, in which one that is sent again keeps those that it has.
 * Nothing, if they are what the new bill gives anyway.
 */
export function sharesToKeep(
  order: OrderState,
  charges: readonly Charge[],
): ChargeShares | undefined {
  const keys = charges.map(keyOf);
  const present = new Map<string, PackedShares[]>(keys.map((key) => [key, []]));
  const formerKeys = order.charges.map(keyOf);
  if (!formerKeys.some((key) => present.has(key))) return undefined;
  new Valuation(order)
    .presentShares()
    .forEach((shares, index) => present.get(formerKeys[index]!)?.push(shares));

  const kept = keys.map((key) => present.get(key)!.shift());
  const shares = packedSharesOf(order.items, charges, kept);
  const { byCharge: asGiven } = shareTableOf({ items: order.items, charges, shares: null });
  if (shares.every((ofCharge, n) => areSame(ofCharge, asGiven[n]!))) return undefined;
  checkRoomToStore(shares);
  return shares.map(unpack);
}

function areSame(some: PackedShares, others: PackedShares): boolean {
  return some.length === others.length && some.every((number, n) => number === others[n]);
}

/** A new label does not make it another charge. */
function keyOf(charge: Charge): string {
  const { kind, amount, included, rate, base, jurisdiction, itemId, appliesTo } = charge;
  return JSON.stringify([kind, amount, included, rate, base, jurisdiction, itemId, appliesTo]);
}
