import { type TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { Quantity } from '../../values/quantity';
import { Text } from '../../values/text';
import { OrderNotFound } from '../order-errors';

export const MAX_ITEMS = 2000;

export const NewItem = z.object({
  sku: Text.nullable(),
  productName: Text,
  /** In minor units. */
  unitPrice: z.int(),
  quantity: Quantity,
  /** Absent where it is the order's own. */
  requiresShipping: z.boolean().optional(),
});
export type NewItem = TypeOf<typeof NewItem>;

export const Item = z.object({
  id: z.string(),
  /** It keeps the items in sequence, is unique within the order, and never changes. */
  position: z.int(),
  ...NewItem.shape,
});
export type Item = TypeOf<typeof Item>;

const indexes = new WeakMap<readonly Item[], ReadonlyMap<string, Item>>();

/** It is made once for each list, since one command or page can look up thousands of items. */
export function itemsById(items: readonly Item[]): ReadonlyMap<string, Item> {
  if (!indexes.has(items)) indexes.set(items, new Map(items.map((item) => [item.id, item])));
  return indexes.get(items)!;
}

export function findItem(items: readonly Item[], itemId: string): Item {
  const item = itemsById(items).get(itemId);
  if (!item) throw new OrderNotFound('item_not_found', 'The order has no item with this id.');
  return item;
}

/** An item of which none is left is no longer in the list. */
export function withQuantity(items: readonly Item[], itemId: string, quantity: number): Item[] {
  if (quantity <= 0) return items.filter(({ id }) => id !== itemId);
  return items.map((item) =>
    item.id === itemId ? { ...item, quantity: quantity as Quantity } : item,
  );
}
