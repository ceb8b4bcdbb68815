import { addUp } from '../../values/money';
import { unshipped } from '../fulfilment/packing';
import type { Item } from '../items/item';
import type { OrderState } from '../order-state';
import { countUnits, firstUnits, lastUnits, type Units } from '../shares/units';
import type { Valuation, Worth } from '../shares/valuation';
import type { Credit, CreditedLine } from './credit';

/** Tells which of an order's units each of its credits is for. */
export class CreditedUnits {
  readonly #items: ReadonlyMap<string, Item>;
  readonly #byItem = new Map<string, Units>();
  readonly #byLine = new Map<CreditedLine, Units>();
  #unshipped: ReadonlyMap<string, number> | undefined;

  constructor(
    private readonly order: OrderState,
    private readonly valuation: Valuation,
  ) {
    this.#items = new Map(order.items.map((item) => [item.id, item]));
    // Release 0.3 left credits on items that were cancelled, so a line can lack its item or units.
    const lines = order.credits.flatMap(({ items }) => items);
    for (const line of lines.toSorted((a, b) => Number(!a.units) - Number(!b.units))) {
      const item = this.#items.get(line.itemId);
      if (!item) continue;
      const units = line.units ?? firstUnits(this.uncredited(item), line.quantity);
      this.#byLine.set(line, units);
      this.#byItem.set(item.id, [...(this.#byItem.get(item.id) ?? []), ...units]);
    }
  }

  uncredited(item: Item): Units {
    return this.valuation.unitsOf(item, this.#byItem.get(item.id));
  }

  /** Of what the credit names, whatever its own amount is. */
  worthOf({ items, shipping }: Credit): Worth {
    const portions = items.flatMap((line) => {
      const units = this.#byLine.get(line);
      return units ? { item: this.#items.get(line.itemId)!, units } : [];
    });
    return this.valuation.worthOf(portions, shipping);
  }

  /**
   * Which units go when some of an item are cancelled, and which of them each credit loses. Credits
   * are for shipped units first. Any credited beyond those go first, from the newest credit back.
   */
  toCancel(item: Item, quantity: number): { units: Units; byCredit: Map<Credit, Units> } {
    this.#unshipped ??= unshipped(this.order, this.order.items);
    const shipped = item.quantity - (this.#unshipped.get(item.id) ?? 0);
    const credited = countUnits(this.#byItem.get(item.id) ?? []);
    let wanted = Math.min(quantity, credited - shipped);
    const byCredit = new Map<Credit, Units>();
    for (const credit of this.order.credits.toReversed()) {
      const line = wanted > 0 && credit.items.find(({ itemId }) => itemId === item.id);
      const units = line ? lastUnits(this.#byLine.get(line)!, wanted) : [];
      if (units.length > 0) byCredit.set(credit, units);
      wanted -= countUnits(units);
    }
    const taken = [...byCredit.values()];
    const others = lastUnits(this.uncredited(item), quantity - addUp(taken.map(countUnits)));
    return { units: [...taken.flat(), ...others], byCredit };
  }
}
