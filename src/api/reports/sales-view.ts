import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import type { Takings } from '../../application/takings';
import { formatAmount } from '../../domain/values/money';
import { Amount, Is, Many, MaybeText } from '../openapi/properties';

@ApiSchema({ name: 'TaxByRate' })
class TaxView {
  @MaybeText('A percentage. Null for tax that was given none.', '23') rate!: string | null;
  @Amount('The sum of the bases that were given.', '21.95') base!: string;
  @Amount('The tax that was charged.', '5.05') amount!: string;
  @Amount('The tax in credits.', '0.84') credited!: string;
}

@ApiSchema({ name: 'SalesDay' })
class DayView {
  @ApiProperty({ type: 'string', format: 'date', description: "In the shop's time zone." })
  date!: string;
  @Is('integer', 'How many orders count on it.', 1) orders!: number;
  @Amount('The sum of their totals.', '27.00') total!: string;
}

@ApiSchema({ name: 'Takings' })
export class TakingsView {
  @Is('string', 'ISO 4217.', 'EUR') currency!: string;
  @Is('integer', 'How many orders count.', 1) orders!: number;
  @Amount('The sum of their items.', '27.00') subtotal!: string;
  @Amount('Shipping on top of the prices.', '0.00') shipping!: string;
  @Amount('Fees on top of the prices.', '0.00') fees!: string;
  @Amount('What discounts took off the totals.', '0.00') discounts!: string;
  @Amount('All tax, be it in the prices or on top.', '5.05') tax!: string;
  @Amount("The sum of the orders' totals.", '27.00') total!: string;
  @Amount('The credits of these days, on any order.', '4.50') credited!: string;
  @Amount('The captures of these days that succeeded.', '27.00') captured!: string;
  @Amount('The refunds of these days that succeeded.', '4.50') refunded!: string;
  @Amount('The chargebacks of these days that succeeded.', '0.00') chargedBack!: string;
  @Many(TaxView, 'Lowest rate first, and last the tax that has none.') taxes!: TaxView[];
  @Many(DayView, 'The days that have an order, earliest first.') days!: DayView[];
}

@ApiSchema({ name: 'SalesReport' })
export class SalesReportView {
  @Many(TakingsView, 'One for each currency that occurs, by its code.') data!: TakingsView[];
}

export function toTakingsView(takings: Takings): TakingsView {
  const { currency, orders, sums, taxes, days } = takings;
  const amount = (sum: bigint): string => formatAmount(takings.inMinorUnits(sum), currency);
  const amounts = <Name extends string>(named: Record<Name, bigint>): Record<Name, string> =>
    Object.fromEntries(
      Object.entries<bigint>(named).map(([name, sum]) => [name, amount(sum)]),
    ) as Record<Name, string>;
  return {
    currency: currency.code,
    orders,
    ...amounts(sums),
    taxes: Array.from(taxes, ([rate, tax]) => ({ rate, ...amounts(tax) })).sort(
      (a, b) => Number(a.rate ?? Infinity) - Number(b.rate ?? Infinity),
    ),
    days: Array.from(days, ([date, { orders, total }]) => ({
      date,
      orders,
      total: amount(total),
    })).sort((a, b) => a.date.localeCompare(b.date)),
  };
}
