import type { Currency } from '../domain/values/currency';
import { InvalidValue } from '../kernel';
import type { LedgerEntry, Sale } from './ports/sales-records';

/** Far more than a country has. It bounds a report's memory, whatever rates callers have sent. */
const MAX_RATES = 20_000;
/** The most that ISO 4217 gives a currency. */
const DECIMALS = 4;
const SCALES = Array.from({ length: DECIMALS + 1 }, (_, n) => 10n ** BigInt(DECIMALS - n));

const SUM_OF_KIND = {
  shipping: 'shipping',
  fee: 'fees',
  credit: 'credited',
  capture: 'captured',
  refund: 'refunded',
  chargeback: 'chargedBack',
} as const;

/**
 * The sums of one currency. An order keeps the decimals that it was created with, so the sums are
 * held in a finer unit than any, and `inMinorUnits` gives them with the most that were seen.
 */
export class Takings {
  orders = 0;
  readonly sums = {
    ...{ subtotal: 0n, shipping: 0n, fees: 0n, discounts: 0n, tax: 0n, total: 0n },
    ...{ credited: 0n, captured: 0n, refunded: 0n, chargedBack: 0n },
  };
  /** By rate, which is null for tax that has none. */
  readonly taxes = new Map<string | null, { base: bigint; amount: bigint; credited: bigint }>();
  /** By date. */
  readonly days = new Map<string, { orders: number; total: bigint }>();

  constructor(public currency: Currency) {}

  addSale({ currency, subtotal, charges, total }: Sale, date: string): void {
    const scale = this.#scaleOf(currency);
    const { sums } = this;
    let beforeDiscounts = subtotal;
    for (const { kind, amount, included, rate = null, base = 0 } of charges) {
      if (kind === 'discount') continue;
      const scaled = BigInt(amount) * scale;
      if (!included) beforeDiscounts += amount;
      if (kind === 'tax') {
        const tax = this.#taxAt(rate);
        tax.base += BigInt(base) * scale;
        tax.amount += scaled;
        sums.tax += scaled;
      } else if (!included) sums[SUM_OF_KIND[kind]] += scaled;
    }
    // A discount counts as far as it lowered the total, so that the columns add up.
    sums.discounts += BigInt(beforeDiscounts - total) * scale;
    sums.subtotal += BigInt(subtotal) * scale;
    sums.total += BigInt(total) * scale;
    this.orders++;

    let day = this.days.get(date);
    if (!day) this.days.set(date, (day = { orders: 0, total: 0n }));
    day.orders++;
    day.total += BigInt(total) * scale;
  }

  addEntry({ kind, currency, amount, taxes }: LedgerEntry): void {
    const scale = this.#scaleOf(currency);
    this.sums[SUM_OF_KIND[kind]] += BigInt(amount) * scale;
    for (const tax of taxes) this.#taxAt(tax.rate).credited += BigInt(tax.amount) * scale;
  }

  inMinorUnits(sum: bigint): bigint {
    return sum / SCALES[this.currency.decimals]!;
  }

  #scaleOf(currency: Currency): bigint {
    if (currency.decimals > this.currency.decimals) this.currency = currency;
    return SCALES[currency.decimals]!;
  }

  #taxAt(rate: string | null): { base: bigint; amount: bigint; credited: bigint } {
    let tax = this.taxes.get(rate);
    if (!tax) this.taxes.set(rate, (tax = { base: 0n, amount: 0n, credited: 0n }));
    if (this.taxes.size <= MAX_RATES) return tax;
    throw new InvalidValue(`must end a range that has at most ${MAX_RATES} tax rates`, 'to');
  }
}
