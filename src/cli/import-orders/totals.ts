import type { Currency } from '../../domain/values/currency';
import { formatAmount } from '../../domain/values/money';
import type { Outcome } from './file-import';

export interface CurrencyTotals {
  readonly currency: string;
  /** Of the file's orders that are stored, as the store has them. */
  readonly stored: string;
  /** Of all its orders whose totals can be read, refused ones too. */
  readonly file: string;
}

export class Totals {
  readonly #sums = new Map<string, { currency: Currency; stored: bigint; stated: bigint }>();

  add(outcome: Outcome): void {
    for (const side of ['stored', 'stated'] as const) {
      const { currency, total = 0 } = outcome[side] ?? {};
      if (!currency) continue;
      const sums = this.#sums.get(currency.code) ?? { currency, stored: 0n, stated: 0n };
      sums[side] += BigInt(total);
      this.#sums.set(currency.code, sums);
    }
  }

  byCurrency(): CurrencyTotals[] {
    return Array.from(this.#sums.values(), ({ currency, stored, stated }) => ({
      currency: currency.code,
      stored: formatAmount(stored, currency),
      file: formatAmount(stated, currency),
    })).sort((a, b) => a.currency.localeCompare(b.currency));
  }
}
