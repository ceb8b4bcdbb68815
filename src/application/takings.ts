import { InvalidValue } from 'ordertrail/kernel';
import { SUMS } from '../domain/order/books/entry';
import type { Currency } from '../domain/values/currency';
import { type Tax, taxKey } from '../domain/values/tax';
import type { JournalEntry } from './ports/journal';

/** Far more than a country has. It bounds a report's memory, whatever rates callers have sent. */
const MAX_TAXES = 20_000;
/** The most that ISO 4217 gives a currency. */
const DECIMALS = 4;
const SCALES = Array.from({ length: DECIMALS + 1 }, (_, n) => 10n ** BigInt(DECIMALS - n));

export interface TaxSums {
  readonly rate: string | null;
  readonly jurisdiction: string | null;
  readonly sums: Record<'base' | 'amount' | 'creditedBase' | 'credited', bigint>;
}

/**
 * The sums of some entries in one currency. An order keeps the decimals that it was created with, so
 * the sums are held in a finer unit than any, and `inMinorUnits` gives them with the most that were seen.
 */
export class Takings {
  /** Sales less cancellations. */
  orders = 0;
  cancelled = 0;
  readonly sums = {
    ...{ subtotal: 0n, shipping: 0n, fees: 0n, discounts: 0n, tax: 0n, total: 0n },
    ...{ credited: 0n, captured: 0n, refunded: 0n, chargedBack: 0n },
  };
  readonly taxes = new Map<string, TaxSums>();
  /** By date: the days that have a sale, an edit or a cancellation. */
  readonly days = new Map<string, { orders: number; total: bigint }>();

  constructor(public currency: Currency) {}

  add({ kind, currency, figures }: JournalEntry, date: string): void {
    if (currency.decimals > this.currency.decimals) this.currency = currency;
    const scale = SCALES[currency.decimals]!;
    const scaled = (amount = 0): bigint => BigInt(amount) * scale;
    for (const name of SUMS) if (figures[name]) this.sums[name] += scaled(figures[name]);
    for (const tax of figures.taxes ?? []) {
      const { sums } = this.#sumsOf(tax);
      sums.base += scaled(tax.base);
      sums.amount += scaled(tax.amount);
      this.sums.tax += scaled(tax.amount);
    }
    for (const tax of figures.creditedTaxes ?? []) {
      const { sums } = this.#sumsOf(tax);
      sums.creditedBase += scaled(tax.base);
      sums.credited += scaled(tax.amount);
    }
    if (kind !== 'sale' && kind !== 'edit' && kind !== 'cancellation') return;

    const orders = kind === 'edit' ? 0 : kind === 'sale' ? 1 : -1;
    this.orders += orders;
    if (kind === 'cancellation') this.cancelled++;
    let day = this.days.get(date);
    if (!day) this.days.set(date, (day = { orders: 0, total: 0n }));
    day.orders += orders;
    day.total += scaled(figures.total);
  }

  inMinorUnits(sum: bigint): bigint {
    return sum / SCALES[this.currency.decimals]!;
  }

  #sumsOf(tax: Tax): TaxSums {
    const key = taxKey(tax);
    const known = this.taxes.get(key);
    if (known) return known;
    if (this.taxes.size >= MAX_TAXES) {
      const fault = `must end a range that has at most ${MAX_TAXES} tax rates and jurisdictions`;
      throw new InvalidValue(fault, 'to');
    }
    const sums = { base: 0n, amount: 0n, creditedBase: 0n, credited: 0n };
    const added = { rate: tax.rate ?? null, jurisdiction: tax.jurisdiction ?? null, sums };
    this.taxes.set(key, added);
    return added;
  }
}
