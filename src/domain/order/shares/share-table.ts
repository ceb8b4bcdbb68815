import type { OrderState } from '../order-state';
import { forEachShare, type PackedShares } from './packed-shares';
import { pack, packedSharesOf } from './shares';

export type Bill = Pick<OrderState, 'items' | 'charges' | 'shares'>;

/** All of an order's shares, stored or not, in both of the ways that they are looked up. */
export interface ShareTable {
  /** For each charge, the shares of its bearers. */
  readonly byCharge: readonly PackedShares[];
  /** For each bearer, its shares of the charges, which are named by their places in the list. */
  readonly byBearer: ReadonlyMap<number, PackedShares>;
}

/** A smaller table is worked out again sooner than it is remembered. */
const WORTH_REMEMBERING = 2000;

/**
 * One change asks for the same table several times: for its rule, for the credits and for its answer.
 * A table can take megabytes, so it is held weakly, and goes at the next collection after that.
 */
const recent = new WeakMap<Bill['charges'], WeakRef<ShareTable & Bill>>();

export function shareTableOf({ items, charges, shares }: Bill): ShareTable {
  const known = recent.get(charges)?.deref();
  if (known?.items === items && known.shares === shares) return known;

  const byCharge = shares ? pack(shares.charges) : packedSharesOf(items, charges);
  const byBearer = new Map<number, number[]>();
  byCharge.forEach((ofCharge, index) =>
    forEachShare(ofCharge, (bearer, amount, base) => {
      const ofBearer = byBearer.get(bearer);
      if (ofBearer) ofBearer.push(index, amount, base);
      else byBearer.set(bearer, [index, amount, base]);
    }),
  );
  const table = { items, charges, shares, byCharge, byBearer };
  if (items.length * charges.length >= WORTH_REMEMBERING) recent.set(charges, new WeakRef(table));
  return table;
}
