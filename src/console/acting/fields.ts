import type { Item } from '../../domain/order/items/item';
import type { OrderState } from '../../domain/order/order-state';
import { formatAmount } from '../../domain/values/money';
import { inFull, namesOf } from '../item-names';

export type Choice = readonly [value: string, words: string];

/** One question of a form. Its name is that of the API's field. */
export interface Field {
  readonly name: string;
  readonly label: string;
  /** A line of text, if absent. */
  readonly type?:
    'email' | 'tel' | 'url' | 'lines' | 'date' | 'time' | 'amount' | 'quantity' | 'checkbox';
  readonly choices?: readonly Choice[];
  readonly hint?: string;
  readonly isRequired?: boolean;
  /** In a form that edits: what the order has. It stays unless the field is changed. */
  readonly stored?: string | null;
  /** The fields that make one value with this one, as those of an address do. Its own name is among them. */
  readonly whole?: readonly string[];
  /** In a form that adds: what the field begins with. */
  readonly suggested?: string;
  /** Of a quantity. */
  readonly most?: number;
}

/** One of the API's lists, as a field for each entry that it could have. */
export interface Group {
  readonly name: string;
  readonly label: string;
  readonly hint?: string;
  readonly members: readonly (Field & { readonly toEntry: (value: unknown) => object })[];
}

export type Part = Field | Group;

export function fieldsIn(parts: readonly Part[]): Field[] {
  return parts.flatMap((part): readonly Field[] => ('members' in part ? part.members : [part]));
}

export function nameOf({ id }: Item, items: readonly Item[]): string {
  return inFull(namesOf(items)(id));
}

/** Asks how many of each item, among those of which there are any to take. */
export function quantities(
  label: string,
  items: readonly Item[],
  available: (item: Item) => number,
  {
    hint,
    hintOf,
    takesAll,
  }: { hint?: string; hintOf?: (item: Item) => string; takesAll?: boolean } = {},
): Group {
  const members = items
    .map((item) => ({
      name: `items.${item.id}`,
      label: nameOf(item, items),
      type: 'quantity' as const,
      hint: hintOf?.(item),
      most: available(item),
      suggested: takesAll ? String(available(item)) : '',
      toEntry: (quantity: unknown) => ({ itemId: item.id, quantity }),
    }))
    .filter(({ most }) => most > 0);
  return { name: 'items', label, hint, members };
}

export const AMOUNT: Field = { name: 'amount', label: 'Amount', type: 'amount', isRequired: true };

export function smallestAmount({ currency }: OrderState): string {
  return formatAmount(1, currency);
}

export function when(label: string): Field {
  return { name: 'occurredAt', label, type: 'time' };
}

/** An erased order takes none. */
export function reason({ erasedAt }: { readonly erasedAt: string | null }): Field[] {
  return erasedAt ? [] : [{ name: 'reason', label: 'Reason' }];
}
