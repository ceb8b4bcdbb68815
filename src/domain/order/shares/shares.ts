import type { TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { shareOut } from '../../values/money';
import type { Item } from '../items/item';
import { type Charge, lowersPrices, priceOf, sumOfKind } from '../items/pricing';
import { forEachShare, type PackedShares } from './packed-shares';
import { Units } from './units';

// An order stores its shares only once they no longer follow from its bill: when units have been
// cancelled, or a charge has outlasted a new list. Until then `shareCharges` gives them, so it
// must go on giving what it gives today. A new rule would have to store its result.

/** A share's bearer is an item, named by its position, or else the shipping or the fees. */
export const SHIPPING = -1;
const FEES = -2;

/** One bearer's part of one charge, as `[bearer, amount, base]`. */
export const Share = z.tuple([z.int(), z.int(), z.int()]);
export type Share = TypeOf<typeof Share>;

/** A list for each of the order's charges. Only taxes and discounts have anything in theirs. */
export const ChargeShares = z.array(z.array(Share));
export type ChargeShares = TypeOf<typeof ChargeShares>;

export const Shares = z.object({
  /** The shares as they were when they were stored. Cancelling a unit does not lower them. */
  charges: ChargeShares,
  /** The units that have been cancelled since then, for each item that is still on the order. */
  cancelled: z.array(z.object({ itemId: z.string(), units: Units })),
});
export type Shares = TypeOf<typeof Shares>;

interface Bearer {
  readonly id: number;
  readonly price: number;
  /** Its price, less the discounts so far. */
  net: number;
}

export function shareCharges(items: readonly Item[], charges: readonly Charge[]): ChargeShares {
  return packedSharesOf(items, charges).map(unpack);
}

/** `kept` has the present shares of the charges that are to keep them, as far as they still fit. */
export function packedSharesOf(
  items: readonly Item[],
  charges: readonly Charge[],
  kept: readonly (PackedShares | undefined)[] = [],
): PackedShares[] {
  const goods = items.map((item) => bearerOf(item.position, priceOf(item)));
  const ofKind = (id: number, kind: Charge['kind']): Bearer[] =>
    charges.some((charge) => charge.kind === kind) ? [bearerOf(id, sumOfKind(charges, kind))] : [];
  const shipping = ofKind(SHIPPING, 'shipping');
  const extras = [...shipping, ...ofKind(FEES, 'fee')];
  const bearers = new Map([...goods, ...extras].map((bearer) => [bearer.id, bearer]));
  const byItem = new Map(items.map(({ id }, n) => [id, goods[n]!]));

  const sharesOf = (charge: Charge, former?: PackedShares): PackedShares => {
    const own = charge.itemId ? byItem.get(charge.itemId) : charge.appliesTo && shipping[0];
    if (own) return [own.id, charge.amount, charge.base ?? 0];
    if (former && stillFit(former, charge, bearers)) return former;
    if (lowersPrices(charge)) return shareDiscount(charge.amount, goods, extras);
    const isOnAll = charge.kind === 'tax' && !isOnGoodsAlone(charge, goods, extras);
    return shareAmong(isOnAll ? [...goods, ...extras] : goods, charge);
  };

  // Each charge goes by what the discounts before it have left.
  const turnOf = (charge: Charge, n: number): number => {
    if (!lowersPrices(charge)) return 3;
    return (charge.itemId ?? charge.appliesTo) ? 0 : kept[n] ? 1 : 2;
  };
  const shares = charges.map((): PackedShares => []);
  for (const turn of [0, 1, 2, 3]) {
    charges.forEach((charge, n) => {
      if (!isShared(charge) || turnOf(charge, n) !== turn) return;
      shares[n] = sharesOf(charge, kept[n]);
      if (lowersPrices(charge))
        forEachShare(shares[n], (id, amount) => (bearers.get(id)!.net -= amount));
    });
  }
  return shares;
}

export function unpack(shares: PackedShares): Share[] {
  const unpacked: Share[] = [];
  forEachShare(shares, (bearer, amount, base) => unpacked.push([bearer, amount, base]));
  return unpacked;
}

export function pack(shares: ChargeShares): PackedShares[] {
  return shares.map((ofCharge) => ofCharge.flat());
}

export function isShared({ kind }: Charge): boolean {
  return kind === 'tax' || kind === 'discount';
}

function bearerOf(id: number, price: number): Bearer {
  return { id, price, net: price };
}

function netOf(bearers: readonly Bearer[]): number {
  return bearers.reduce((sum, { net }) => sum + net, 0);
}

/** Otherwise a share could be left where nothing gives it back, or take a price below zero. */
function stillFit(shares: PackedShares, charge: Charge, bearers: Map<number, Bearer>): boolean {
  let [sum, doAllFit] = [0, true];
  forEachShare(shares, (id, amount) => {
    const bearer = bearers.get(id);
    if (!bearer || (lowersPrices(charge) && amount > bearer.net)) doAllFit = false;
    sum += amount;
  });
  return doAllFit && sum === charge.amount;
}

/** The goods take what they can, and shipping and fees the rest. Nothing bears what exceeds both. */
function shareDiscount(amount: number, goods: Bearer[], extras: Bearer[]): PackedShares {
  const onGoods = Math.min(amount, netOf(goods));
  const onExtras = Math.min(amount - onGoods, netOf(extras));
  return shareAmong(goods, { amount: onGoods }).concat(shareAmong(extras, { amount: onExtras }));
}

/** Whether the tax's base is nearer to the goods than to the goods with shipping and fees. */
function isOnGoodsAlone(tax: Charge, goods: Bearer[], extras: Bearer[]): boolean {
  const rate = Number(tax.rate ?? 0);
  const base = tax.base ?? (rate > 0 ? (100 * tax.amount) / rate : undefined);
  if (base === undefined) return false;
  const taxed = base + (tax.included ? tax.amount : 0);
  const alone = netOf(goods);
  return Math.abs(taxed - alone) < Math.abs(taxed - alone - netOf(extras));
}

/** By their net prices. Where those are all zero, by their prices, and failing that equally. */
function shareAmong(bearers: Bearer[], charge: Pick<Charge, 'amount' | 'base'>): PackedShares {
  const by = netOf(bearers) > 0 ? 'net' : bearers.some(({ price }) => price > 0) && 'price';
  const weights = bearers.map((bearer) => (by ? bearer[by] : 1));
  const bases = charge.base ? shareOut(charge.base, weights) : [];
  const shares: number[] = [];
  shareOut(charge.amount, weights).forEach((amount, n) => {
    const base = bases[n] ?? 0;
    if (amount + base > 0) shares.push(bearers[n]!.id, amount, base);
  });
  return shares;
}
