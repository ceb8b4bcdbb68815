import { addUp, proportion } from '../../values/money';
import { hasFigures, mergeTaxes, type Tax, taxLike } from '../../values/tax';
import type { Item } from '../items/item';
import { lowersPrices, sumOfKind } from '../items/pricing';
import type { OrderState } from '../order-state';
import { type ChargeShares, type Share, shareCharges, SHIPPING } from './shares';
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
  readonly shares: ChargeShares;
  readonly #byBearer = new Map<number, Part[]>();
  readonly #cancelled: ReadonlyMap<string, Units>;

  constructor(private readonly order: Pick<OrderState, 'items' | 'charges' | 'shares'>) {
    this.shares = order.shares?.charges ?? shareCharges(order.items, order.charges);
    this.#cancelled = new Map(order.shares?.cancelled.map(({ itemId, units }) => [itemId, units]));
    this.shares.forEach((shares, index) => {
      for (const [bearer, amount, base] of shares) {
        if (!this.#byBearer.has(bearer)) this.#byBearer.set(bearer, []);
        this.#byBearer.get(bearer)!.push({ index, amount, base });
      }
    });
  }

  /** Those that are not cancelled, and not among `taken`. */
  unitsOf(item: Item, taken: Units = []): Units {
    return allBut(this.#sharedAmong(item), [...(this.#cancelled.get(item.id) ?? []), ...taken]);
  }

  /** Without `units`, of all that the item still has. */
  partsOf(item: Item, units?: Units): readonly Readonly<Part>[] {
    const whole = this.#byBearer.get(item.position) ?? [];
    if (!units && !this.#cancelled.has(item.id)) return whole;
    const parts = whole.map(({ index }) => ({ index, amount: 0, base: 0 }));
    const add = (count: number, sign: number): void =>
      this.#partsOfFirst(count, item, whole).forEach(({ amount, base }, n) => {
        parts[n]!.amount += sign * amount;
        parts[n]!.base += sign * base;
      });
    for (const [from, to] of units ?? this.unitsOf(item)) {
      add(to, 1);
      add(from, -1);
    }
    return parts;
  }

  worthOf(portions: readonly Portion[], withShipping = false): Worth {
    const { charges } = this.order;
    const parts = [
      ...portions.flatMap(({ item, units }) => this.partsOf(item, units)),
      ...((withShipping && this.#byBearer.get(SHIPPING)) || []),
    ];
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
  presentShares(): ChargeShares {
    const present = this.shares.map((shares): Share[] => shares.filter(([bearer]) => bearer < 0));
    for (const item of this.order.items) {
      for (const { index, amount, base } of this.partsOf(item))
        if (amount + base > 0) present[index]!.push([item.position, amount, base]);
    }
    return present;
  }

  /** How many units the item had when the shares were fixed. */
  #sharedAmong({ id, quantity }: Item): number {
    return quantity + countUnits(this.#cancelled.get(id) ?? []);
  }

  /** A discount goes by what those before it have left, so rounding takes no unit below zero. */
  #partsOfFirst(count: number, item: Item, whole: readonly Part[]): Omit<Part, 'index'>[] {
    const all = this.#sharedAmong(item);
    let [net, netOfAll] = [item.unitPrice * count, item.unitPrice * all];
    return whole.map(({ index, amount, base }) => {
      if (!lowersPrices(this.order.charges[index]!))
        return { amount: proportion(amount, count, all), base: proportion(base, count, all) };
      const part = proportion(amount, net, netOfAll);
      [net, netOfAll] = [net - part, netOfAll - amount];
      return { amount: part, base: 0 };
    });
  }
}
