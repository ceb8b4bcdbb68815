import { InvalidValue } from 'ordertrail/kernel';
import type { Currency } from './currency';
import { isAbsent } from './text';

/**
 * Amounts are whole numbers of minor units (cents). This limit lies below 2^53, so that sums and
 * products within it are exact in a JavaScript number, and in every store and driver.
 */
export const MAX_MINOR_UNITS = 1e15;

const DECIMAL = /^(\d+)(?:\.\d+)?$/;
const TOO_LARGE = 'must be at most 10^15 minor units';

/** An amount whose currency is not known yet, such as "4.50". */
export type Decimal = string & { readonly brand: 'Decimal' };

export function parseDecimal(input: unknown): Decimal {
  if (isAbsent(input)) throw new InvalidValue('is required');
  if (typeof input !== 'string' && typeof input !== 'number') {
    throw new InvalidValue('must be a decimal string, such as "4.50"');
  }
  if (typeof input === 'number' && !Number.isFinite(input)) {
    throw new InvalidValue('is not exact as a JSON number: send it as a decimal string');
  }
  const text = String(input).trim();
  if (text.startsWith('-')) throw new InvalidValue('must not be negative');
  const [, whole] = DECIMAL.exec(text) ?? [];
  if (whole === undefined) {
    throw new InvalidValue('must be digits with a point for decimals, such as "1234.50"');
  }
  if (Number(whole) > MAX_MINOR_UNITS) throw new InvalidValue(TOO_LARGE);
  return text as Decimal;
}

export function minorUnitsOf(amount: Decimal, { code, decimals }: Currency, field: string): number {
  const [whole = '', fraction = ''] = amount.split('.');
  if (/[1-9]/.test(fraction.slice(decimals))) {
    throw new InvalidValue(`must have at most ${decimals} decimals in ${code}`, field);
  }
  const minorUnits = Number(whole + fraction.slice(0, decimals).padEnd(decimals, '0'));
  if (minorUnits > MAX_MINOR_UNITS) throw new InvalidValue(TOO_LARGE, field);
  return minorUnits;
}

/** Exact, though a list of amounts can add up to more than 2^53. */
export function sumOf(entries: readonly { readonly amount: number }[]): bigint {
  return entries.reduce((sum, { amount }) => sum + BigInt(amount), 0n);
}

export function formatAmount(
  minorUnits: number | bigint,
  currency: Pick<Currency, 'decimals'>,
): string {
  if (minorUnits < 0) return `-${formatAmount(-minorUnits, currency)}`;
  const { decimals } = currency;
  if (decimals === 0) return String(minorUnits);
  const digits = String(minorUnits).padStart(decimals + 1, '0');
  return `${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
}

/** `part / whole` of an amount, to the nearest minor unit. None of the three is negative. */
export function proportion(amount: number, part: number, whole: number): number {
  if (whole === 0) return 0;
  const doubled = 2 * amount * part + whole;
  if (Number.isSafeInteger(doubled)) return Math.floor(doubled / (2 * whole));
  // The estimate is off by less than 2^-51 of itself. Only near a half could that round it wrongly.
  const estimate = (amount * part) / whole;
  const nearest = Math.round(estimate);
  if (estimate > 0 && 0.5 - Math.abs(estimate - nearest) > estimate * 2 ** -51) return nearest;
  return Number((2n * BigInt(amount) * BigInt(part) + BigInt(whole)) / (2n * BigInt(whole)));
}

/**
 * Divides an amount by weights. It rounds the running total and not each share, so the shares add
 * up exactly, and each is less than one minor unit from its true size.
 */
export function shareOut(amount: number, weights: readonly number[]): number[] {
  const whole = addUp(weights);
  const shares: number[] = [];
  let [weighed, given] = [0, 0];
  for (const weight of weights) {
    const share = proportion(amount, (weighed += weight), whole) - given;
    given += share;
    shares.push(share);
  }
  return shares;
}

export function addUp(amounts: readonly number[]): number {
  return amounts.reduce((sum, amount) => sum + amount, 0);
}
