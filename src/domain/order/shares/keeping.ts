import type { Item } from '../items/item';
import { type Charge, discountsOf, lowersPrices, sumOfKind } from '../items/pricing';
import type { OrderState } from '../order-state';
import { checkRoomToStore, forEachShare, type PackedShares } from './packed-shares';
import { shareTableOf } from './share-table';
import { type ChargeShares, isShared, packedSharesOf, shareCharges, unpack } from './shares';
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

/**
 * The shares of all charges once these items and their own charges have joined the order. The new
 * items bear none of the older charges, except for what nothing else bears, such as the rest of a
 * discount that exceeded the bill. Otherwise no credit could give that part back.
 */
export function sharesAfterAdding(
  order: OrderState,
  items: readonly Item[],
  own: readonly Charge[],
): ChargeShares {
  const valuation = new Valuation(order);
  const stored = order.shares?.charges ?? valuation.sharesToStore();
  const unborne = unborneOf(order, valuation);
  // Sharing nothing out would take as long as sharing something, for each charge and each item.
  const rests = unborne.filter(({ amount, base = 0 }) => amount + base > 0);
  const added = shareCharges(items, [...rests, ...own]);
  const ofRests = new Map(rests.map((rest, n) => [rest, added[n]!]));
  return [
    ...stored.map((shares, n) => [...shares, ...(ofRests.get(unborne[n]!) ?? [])]),
    ...added.slice(rests.length),
  ];
}

/** Each of the order's charges, with the figures of it that are left for added items to bear. */
function unborneOf(order: OrderState, valuation: Valuation): Charge[] {
  const unborne = valuation.presentShares().map((shares, n): Charge => {
    const charge = order.charges[n]!;
    if (!isShared(charge)) return { ...charge, amount: 0 };
    let { amount, base = 0 } = charge;
    forEachShare(shares, (_bearer, ofAmount, ofBase) => {
      amount -= ofAmount;
      base -= ofBase;
    });
    return { ...charge, amount, base };
  });
  // A discount that exceeds the prices has paid for the items' tax first, and that part is spent.
  const excess = sumOfKind(order.charges, 'discount') - discountsOf(order);
  let unspent = Math.max(0, excess - order.total + sumOfKind(unborne, 'tax'));
  return unborne.map((charge) => {
    if (!lowersPrices(charge)) return charge;
    const amount = Math.min(charge.amount, unspent);
    unspent -= amount;
    return { ...charge, amount };
  });
}

function areSame(some: PackedShares, others: PackedShares): boolean {
  return some.length === others.length && some.every((number, n) => number === others[n]);
}

/** A new label does not make it another charge. */
function keyOf(charge: Charge): string {
  const { kind, amount, included, rate, base, jurisdiction, itemId, appliesTo } = charge;
  return JSON.stringify([kind, amount, included, rate, base, jurisdiction, itemId, appliesTo]);
}
