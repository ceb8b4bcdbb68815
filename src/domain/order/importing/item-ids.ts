import { InvalidValue } from 'ordertrail/kernel';
import { type Item, itemsById } from '../items/item';
import { OrderRuleViolation } from '../order-errors';
import type { OrderState } from '../order-state';
import type { OldLine } from './old-order';
import { inStep } from './step';

/** Translates between an old order's indexes and the ids that its items have been given. */
export class ItemIds {
  /** `items` are those that the order was created with. */
  constructor(private readonly items: readonly Item[]) {}

  at(index: number): string {
    const item = this.items[index];
    if (item) return item.id;
    const fault = `must be from 0 to ${this.items.length - 1}, a place in the order's items`;
    throw new InvalidValue(fault, 'index');
  }

  /** Calls `convert` for each line, with the item's id, and names the line that is refused. */
  inLines<Given extends OldLine, Line>(
    lines: readonly Given[],
    order: OrderState,
    convert: (itemId: string, quantity: Given['quantity']) => Line,
  ): Line[] {
    return lines.map(({ index, quantity }, place) =>
      inStep(`items[${place}]`, () => {
        const itemId = this.at(index);
        if (itemsById(order.items).has(itemId)) return convert(itemId, quantity);
        const fault = 'names an item that is `cancelled` in full, and so has left the total';
        throw new InvalidValue(fault, 'index');
      }),
    );
  }

  /** The caller knows an item by its index, and has never seen its id. */
  withIndexesInRefusals<Value>(decide: () => Value): Value {
    try {
      return decide();
    } catch (error) {
      if (!(error instanceof OrderRuleViolation)) throw error;
      error.message = error.message.replace(/(?<=^Item )\S+/, (itemId) =>
        String(this.items.findIndex(({ id }) => id === itemId)),
      );
      throw error;
    }
  }
}
