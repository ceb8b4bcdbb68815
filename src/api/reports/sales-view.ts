import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import type { Takings } from '../../application/takings';
import { formatAmount } from '../../domain/values/money';
import { Is, Many, MaybeText, SignedAmount } from '../openapi/properties';

@ApiSchema({ name: 'TaxByRate' })
class TaxView {
  @MaybeText('A percentage. Null for tax that was given none.', '23') rate!: string | null;
  @MaybeText('Null for tax that was given none.', 'IE') jurisdiction!: string | null;
  @SignedAmount('The sum of the bases that were given.', '21.95') base!: string;
  @SignedAmount('The tax that was charged.', '5.05') amount!: string;
  @SignedAmount('The part of those bases that credits gave back.', '3.66') creditedBase!: string;
  @SignedAmount('The tax in credits.', '0.84') credited!: string;
}

@ApiSchema({ name: 'SalesDay' })
class DayView {
  @ApiProperty({ type: 'string', format: 'date', description: "In the shop's time zone." })
  date!: string;
  @Is('integer', 'Its sales less its cancellations.', 1) orders!: number;
  @SignedAmount('What its entries add to the total.', '27.00') total!: string;
}

/** The sums of a report, which are also those of each entry in the journal. */
export class SumsView {
  @Is('string', 'ISO 4217.', 'EUR') currency!: string;
  @Is('integer', 'Sales less cancellations.', 1) orders!: number;
  @Is('integer', 'Cancellations of confirmed orders.', 0) cancelled!: number;
  @SignedAmount("The items' prices.", '27.00') subtotal!: string;
  @SignedAmount('Shipping on top of the prices.', '0.00') shipping!: string;
  @SignedAmount('Fees on top of the prices.', '0.00') fees!: string;
  @SignedAmount('What discounts took off the totals.', '0.00') discounts!: string;
  @SignedAmount('All tax, be it in the prices or on top.', '5.05') tax!: string;
  @SignedAmount("The orders' totals.", '27.00') total!: string;
  @SignedAmount('What of those totals is no longer owed.', '4.50') credited!: string;
  @SignedAmount('Captures that succeeded, less those that then failed.', '27.00') captured!: string;
  @SignedAmount('Refunds that succeeded, less those that then failed.', '4.50') refunded!: string;
  @SignedAmount('Chargebacks, less those that were won back.', '0.00') chargedBack!: string;
  @Many(TaxView, 'By jurisdiction, then by rate. Tax that lacks either comes last.')
  taxes!: TaxView[];
}

@ApiSchema({ name: 'Takings' })
export class TakingsView extends SumsView {
  @Many(DayView, 'The days with a sale, an edit or a cancellation, earliest first.')
  days!: DayView[];
}

@ApiSchema({ name: 'SalesReport' })
export class SalesReportView {
  @Many(TakingsView, 'One for each currency that occurs, by its code.') data!: TakingsView[];
}

export function toSumsView(takings: Takings): SumsView {
  const { currency, orders, cancelled, sums, taxes } = takings;
  const amounts = <Name extends string>(named: Record<Name, bigint>): Record<Name, string> =>
    Object.fromEntries(
      Object.entries<bigint>(named).map(([name, sum]) => [name, amountIn(takings, sum)]),
    ) as Record<Name, string>;
  return {
    currency: currency.code,
    orders,
    cancelled,
    ...amounts(sums),
    taxes: Array.from(taxes.values(), ({ sums, ...tax }) => ({ ...tax, ...amounts(sums) })).sort(
      byJurisdictionAndRate,
    ),
  };
}

export function toTakingsView(takings: Takings): TakingsView {
  const days = Array.from(takings.days, ([date, { orders, total }]) => ({
    date,
    orders,
    total: amountIn(takings, total),
  }));
  return { ...toSumsView(takings), days };
}

function amountIn(takings: Takings, sum: bigint): string {
  return formatAmount(takings.inMinorUnits(sum), takings.currency);
}

function byJurisdictionAndRate(a: TaxView, b: TaxView): number {
  if (a.jurisdiction === b.jurisdiction) return Number(a.rate ?? 1000) - Number(b.rate ?? 1000);
  if (a.jurisdiction === null || b.jurisdiction === null) return a.jurisdiction === null ? 1 : -1;
  return a.jurisdiction < b.jurisdiction ? -1 : 1;
}
