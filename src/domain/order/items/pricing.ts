import { InvalidValue, type TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { MAX_MINOR_UNITS } from '../../values/money';
import { mergeTaxes, type Tax } from '../../values/tax';
import { Text } from '../../values/text';
import type { NewItem } from './item';

export const CHARGE_KINDS = ['shipping', 'tax', 'fee', 'discount'] as const;

export const Charge = z.object({
  kind: z.enum(CHARGE_KINDS),
  /** In minor units, and never negative: the kind gives the sign. */
  amount: z.int(),
  label: Text.nullable(),
  /** In the prices already, as VAT often is. It is shown, and not counted again. */
  included: z.boolean(),
  /** Of a tax: its percentage, the minor units that it was charged on, and where it is due. */
  rate: z.string().optional(),
  base: z.int().optional(),
  jurisdiction: Text.optional(),
  /** Of a tax or a discount that is on one item, or on the shipping, and not on the whole order. */
  itemId: z.string().optional(),
  appliesTo: z.enum(['shipping']).optional(),
});
export type Charge = TypeOf<typeof Charge>;

type Priced = Pick<NewItem, 'unitPrice' | 'quantity'>;

interface Bill {
  readonly items: readonly Priced[];
  readonly charges: readonly Charge[];
}

export function priceOf({ unitPrice, quantity }: Priced): number {
  return unitPrice * quantity;
}

export function subtotalOf(items: readonly Priced[]): number {
  return items.reduce((sum, item) => sum + priceOf(item), 0);
}

/** A discount can outlast the items that it was given for, but nobody is paid to order. */
export function totalOf(bill: Bill): number {
  return Math.max(0, beforeDiscounts(bill) - sumOfKind(bill.charges, 'discount'));
}

/** The discounts, as far as they lower the total. */
export function discountsOf(bill: Bill): number {
  return beforeDiscounts(bill) - totalOf(bill);
}

/** A discount that is in the prices already is only shown. */
export function lowersPrices({ kind, included }: Charge): boolean {
  return kind === 'discount' && !included;
}

/** By rate and jurisdiction, be they in the prices or on top. */
export function taxesOf(charges: readonly Charge[]): Tax[] {
  return mergeTaxes(charges.filter(({ kind }) => kind === 'tax'));
}

/** Without those that are in the prices. */
export function sumOfKind(charges: readonly Charge[], kind: Charge['kind']): number {
  return sumOf(charges.filter((charge) => charge.kind === kind));
}

/** Refuses, in the name of `field`, a bill that could no longer be added up exactly. */
export function checkTotal(field: string, bill: Bill, increase = 0): void {
  const isTooLarge = ({ amount, base = 0 }: Charge): boolean =>
    Math.max(amount, base) > MAX_MINOR_UNITS;
  if (beforeDiscounts(bill) + increase > MAX_MINOR_UNITS || bill.charges.some(isTooLarge)) {
    throw new InvalidValue('would take the total past 10^15 minor units', field);
  }
}

function beforeDiscounts({ items, charges }: Bill): number {
  return subtotalOf(items) + sumOf(charges.filter(({ kind }) => kind !== 'discount'));
}

function sumOf(charges: readonly Charge[]): number {
  return charges.reduce((sum, { amount, included }) => (included ? sum : sum + amount), 0);
}
