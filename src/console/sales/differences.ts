import { formatAmount } from '../../domain/values/money';
import type { SumsView } from '../../api/reports/sales-view';

/** The first amount less the others. All are a report's, and so have the same decimals. */
export function difference(amount: string, ...less: string[]): string {
  const exact = (text: string): bigint => BigInt(text.replace('.', ''));
  const rest = less.reduce((sum, one) => sum - exact(one), exact(amount));
  return formatAmount(rest, { decimals: amount.split('.')[1]?.length ?? 0 });
}

export function negated(amount: string): string {
  return difference(amount, amount, amount);
}

/** What the total has beyond the prices, the shipping and the fees, less the discounts. */
export function taxOnTop({ total, subtotal, shipping, fees, discounts }: SumsView): string {
  return difference(total, subtotal, shipping, fees, negated(discounts));
}
