import { InvalidValue, requireString, type TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { proportion } from './money';
import { Text } from './text';

/** The tax at one rate in one jurisdiction, in minor units. What a shop did not say is absent. */
export const Tax = z.object({
  rate: z.string().optional(),
  jurisdiction: Text.optional(),
  amount: z.int(),
  /** What it was charged on. */
  base: z.int().optional(),
});
export type Tax = TypeOf<typeof Tax>;

export function taxKey({ rate, jurisdiction }: Omit<Tax, 'amount'>): string {
  return `${rate ?? ''} ${jurisdiction ?? ''}`;
}

/** The same rate and jurisdiction with other figures. It has a base only if `like` has one. */
export function taxLike(like: Omit<Tax, 'amount'>, amount: number, base = 0): Tax {
  // Field by field: one change can make 100,000 of these, and spreading takes ten times as long.
  const tax: { -readonly [Name in keyof Tax]?: Tax[Name] } = {};
  if (like.rate) tax.rate = like.rate;
  if (like.jurisdiction) tax.jurisdiction = like.jurisdiction;
  tax.amount = amount;
  if (like.base !== undefined) tax.base = base;
  return tax as Tax;
}

/** One for each rate and jurisdiction, or a further one where their sum would not be exact. */
export function mergeTaxes(taxes: readonly Tax[]): Tax[] {
  const merged = new Map<string, Tax>();
  const full: Tax[] = [];
  for (const tax of taxes) {
    const known = merged.get(taxKey(tax)) ?? taxLike(tax, 0);
    const [amount, base] = [known.amount + tax.amount, (known.base ?? 0) + (tax.base ?? 0)];
    const isExact = Number.isSafeInteger(amount) && Number.isSafeInteger(base);
    if (isExact)
      merged.set(taxKey(tax), taxLike(tax.base === undefined ? known : tax, amount, base));
    else full.push(taxLike(tax, tax.amount, tax.base));
  }
  return [...merged.values(), ...full];
}

/** What is left of the taxes, without those of which nothing is. */
export function subtractTaxes(taxes: readonly Tax[], less: readonly Tax[]): Tax[] {
  const negated = less.map((tax) => taxLike(tax, 0 - tax.amount, 0 - (tax.base ?? 0)));
  return mergeTaxes([...taxes, ...negated]).filter(hasFigures);
}

export function scaleTax(tax: Tax, part: number, whole: number): Tax {
  if (part === whole) return tax;
  return taxLike(tax, proportion(tax.amount, part, whole), proportion(tax.base ?? 0, part, whole));
}

/** A tax at 0% has only its base. */
export function hasFigures({ amount, base = 0 }: Tax): boolean {
  return amount !== 0 || base !== 0;
}

const PERCENTAGE = /^0*(\d{1,3})(?:\.(\d{0,5}?)0*)?$/;

/** A percentage without needless zeros, so that one rate has one spelling: "19.00" is "19". */
export function parseTaxRate(input: unknown): string {
  const text = typeof input === 'number' ? String(input) : requireString(input);
  const [, whole, fraction] = PERCENTAGE.exec(text) ?? [];
  if (whole === undefined || text.endsWith('.')) {
    throw new InvalidValue('must be a percentage below 1000 with up to 5 decimals, such as "5.5"');
  }
  return fraction ? `${whole}.${fraction}` : whole;
}
