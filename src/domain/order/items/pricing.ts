import { z } from 'zod';
import { InvalidValue, type TypeOf } from '../../../kernel';
import type { Currency } from '../../values/currency';
import { type Decimal, MAX_MINOR_UNITS, minorUnitsOf } from '../../values/money';
import { Text } from '../../values/text';
import type { NewItem } from './item';

export const CHARGE_KINDS = ['shipping', 'tax', 'fee', 'discount'] as const;
export const MAX_CHARGES = 200;

export const Charge = z.object({
  kind: z.enum(CHARGE_KINDS),
  /** In minor units, and never negative: the kind gives the sign. */
  amount: z.int(),
  label: Text.nullable(),
  /** In the prices already, as VAT often is. It is shown, and not counted again. */
  included: z.boolean(),
  /** Of a tax: its percentage, and the minor units that it was charged on. */
  rate: z.string().optional(),
  base: z.int().optional(),
});
export type Charge = TypeOf<typeof Charge>;

type Priced = Pick<NewItem, 'unitPrice' | 'quantity'>;

interface Bill {
  readonly items: readonly Priced[];
  readonly charges: readonly Charge[];
}

export interface ChargeInput extends Partial<Omit<Charge, 'amount' | 'base'>> {
  readonly kind: Charge['kind'];
  readonly amount: Decimal;
  readonly base?: Decimal;
}

export function chargeOf(input: ChargeInput, currency: Currency): Charge {
  const { kind, label = null, included = false, rate, base } = input;
  const amount = minorUnitsOf(input.amount, currency, 'amount');
  const ofTax = {
    ...(rate && { rate }),
    ...(base && { base: minorUnitsOf(base, currency, 'base') }),
  };
  const [field] = Object.keys(ofTax);
  if (field && kind !== 'tax') throw new InvalidValue('is only for a tax', field);
  return { kind, amount, label, included, ...ofTax };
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

/** Without those that are in the prices. */
export function sumOfKind(charges: readonly Charge[], kind: Charge['kind']): number {
  return sumOf(charges.filter((charge) => charge.kind === kind));
}

/** Refuses, in the name of `field`, a bill that could no longer be added up exactly. */
export function checkTotal(field: string, bill: Bill, increase = 0): void {
  if (beforeDiscounts(bill) + increase > MAX_MINOR_UNITS) {
    throw new InvalidValue('would take the total past 10^15 minor units', field);
  }
}

function beforeDiscounts({ items, charges }: Bill): number {
  return subtotalOf(items) + sumOf(charges.filter(({ kind }) => kind !== 'discount'));
}

function sumOf(charges: readonly Charge[]): number {
  return charges.reduce((sum, { amount, included }) => (included ? sum : sum + amount), 0);
}
