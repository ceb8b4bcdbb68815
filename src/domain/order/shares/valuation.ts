import { addUp, proportion } from '../../values/money';
import { hasFigures, mergeTaxes, type Tax, taxLike } from '../../values/tax';
import type { Item } from '../items/item';
import { lowersPrices, sumOfKind } from '../items/pricing';
import { checkRoomToStore, forEachShare, type PackedShares } from './packed-shares';
import { type Bill, type ShareTable, shareTableOf } from './share-table';
import { type ChargeShares, shareCharges, SHIPPING } from './shares';
import { allBut, countUnits, type Units } from './units';

/** How much of one of the order's charges falls on some units, or on the shipping. */
export interface Part {
  /** The charge's place in the order's list. */
  readonly index: number;
  amount: number;
  base: number;
}

export interface Portion {
  readonly item: Item;
  readonly units: Units;
}

export interface Worth {
  /** The price, less the discounts, plus the tax on top. */
  readonly value: number;
  readonly discount: number;
  /** In the prices or on top. */
  readonly taxes: readonly Tax[];
}

/** Tells what any of an order's units, and its shipping, are worth. */
export class Valuation {
  readonly #cancelled: ReadonlyMap<string, Units>;
  #table: ShareTable | undefined;

  constructor(private readonly order: Bill) {
    this.#cancelled = new Map(order.shares?.cancelled.map(({ itemId, units }) => [itemId, units]));
  }

  /** For an order that has stored none yet. It refuses shares that no order has room for. */
  sharesToStore(): ChargeShares {
    checkRoomToStore(this.#shares().byCharge);
    return shareCharges(this.order.items, this.order.charges);
  }

  /** Those that are not cancelled, and not among `taken`. */
  unitsOf(item: Item, taken: Units = []): Units {
    return allBut(this.#sharedAmong(item), [...(this.#cancelled.get(item.id) ?? []), ...taken]);
  }

  /** Without `units`, of all that the item still has. */
  partsOf(item: Item, units?: Units): readonly Readonly<Part>[] {
    const whole = this.#partsOfBearer(item.position);
    if (!units && !this.#cancelled.has(item.id)) return whole;
    const parts = whole.map(({ index }) => ({ index, amount: 0, base: 0 }));
    for (const [from, to] of units ?? this.unitsOf(item)) {
      this.#addFirst(to, item, whole, parts, 1);
      if (from > 0) this.#addFirst(from, item, whole, parts, -1);
    }
    return parts;
  }

  /** One part for each charge that any of them bears. */
  partsOfAll(portions: readonly Portion[], withShipping = false): Part[] {
    const byCharge = new Map<number, Part>();
    const add = ({ index, amount, base }: Part): void => {
      const sum = byCharge.get(index);
      if (!sum) return void byCharge.set(index, { index, amount, base });
      sum.amount += amount;
      sum.base += base;
    };
    for (const { item, units } of portions) this.partsOf(item, units).forEach(add);
    if (withShipping) this.#partsOfBearer(SHIPPING).forEach(add);
    return [...byCharge.values()];
  }

  worthOf(portions: readonly Portion[], withShipping = false): Worth {
    const { charges } = this.order;
    const parts = this.partsOfAll(portions, withShipping);
    const price =
      addUp(portions.map(({ item, units }) => item.unitPrice * countUnits(units))) +
      (withShipping ? sumOfKind(charges, 'shipping') : 0);
    const { discount, taxOnTop } = this.sumsOf(parts);
    const taxes = parts
      .filter(({ index }) => charges[index]!.kind === 'tax')
      .map(({ index, amount, base }) => taxLike(charges[index]!, amount, base));
    return {
      value: price - discount + taxOnTop,
      discount,
      taxes: mergeTaxes(taxes).filter(hasFigures),
    };
  }

  sumsOf(parts: readonly Part[]): { discount: number; tax: number; taxOnTop: number } {
    const sums = { discount: 0, tax: 0, taxOnTop: 0 };
    for (const { index, amount } of parts) {
      const charge = this.order.charges[index]!;
      if (lowersPrices(charge)) sums.discount += amount;
      if (charge.kind !== 'tax') continue;
      sums.tax += amount;
      if (!charge.included) sums.taxOnTop += amount;
    }
    return sums;
  }

  /** The shares as they would be if they were fixed now, among the units that are left. */
  presentShares(): PackedShares[] {
    const present = this.#shares().byCharge.map((shares) => {
      const ofExtras: number[] = [];
      forEachShare(shares, (bearer, amount, base) => {
        if (bearer < 0) ofExtras.push(bearer, amount, base);
      });
      return ofExtras;
    });
    for (const item of this.order.items) {
      for (const { index, amount, base } of this.partsOf(item))
        if (amount + base > 0) present[index]!.push(item.position, amount, base);
    }
    return present;
  }

  #shares(): ShareTable {
    return (this.#table ??= shareTableOf(this.order));
  }

  #partsOfBearer(bearer: number): Part[] {
    const parts: Part[] = [];
    const shares = this.#shares().byBearer.get(bearer) ?? [];
    forEachShare(shares, (index, amount, base) => parts.push({ index, amount, base }));
    return parts;
  }

  /** How many units the item had when the shares were fixed. */
  #sharedAmong({ id, quantity }: Item): number {
    return quantity + countUnits(this.#cancelled.get(id) ?? []);
  }

  /**
   * Adds the parts of the item's first `count` units to `parts`, or with a sign of -1 takes them off.
   * A discount goes by what those before it have left, so rounding takes no unit below zero.
   */
  #addFirst(count: number, item: Item, whole: readonly Part[], parts: Part[], sign: number): void {
    const all = this.#sharedAmong(item);
    let [net, netOfAll] = [item.unitPrice * count, item.unitPrice * all];
    whole.forEach(({ index, amount, base }, n) => {
      const part = parts[n]!;
      if (lowersPrices(this.order.charges[index]!)) {
        const discount = proportion(amount, net, netOfAll);
        part.amount += sign * discount;
        net -= discount;
        netOfAll -= amount;
      } else {
        part.amount += sign * proportion(amount, count, all);
        part.base += sign * proportion(base, count, all);
      }
    });
  }
}
