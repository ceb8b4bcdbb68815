import { Injectable } from '@nestjs/common';
import type { Currency } from '../domain/values/currency';
import { DAY_MS } from '../domain/values/instant';
import { InvalidValue } from '../kernel';
import { SalesRecords } from './ports/sales-records';
import { Takings } from './takings';
import { TimeZone } from './time-zone';
import { Turns } from './turns';

export const MAX_REPORT_DAYS = 366;
const MAX_REPORT_SECONDS = 60;

@Injectable()
export class SalesReports {
  /** However many reports are asked for, they take no more connections and pages than this. */
  readonly #pages = new Turns(2);

  constructor(
    private readonly records: SalesRecords,
    private readonly zone: TimeZone,
  ) {}

  /** The takings of each currency between two of the shop's days, both included. */
  async between(from: string, to: string): Promise<Takings[]> {
    const days = datesBetween(from, to).map((date) => ({
      date,
      end: this.zone.boundOf(date, 'to'),
    }));
    const range = [this.zone.boundOf(from, 'from'), days.at(-1)!.end] as const;
    const giveUpAt = performance.now() + MAX_REPORT_SECONDS * 1000;
    const byCode = new Map<string, Takings>();
    const takingsIn = (currency: Currency): Takings => {
      if (!byCode.has(currency.code)) byCode.set(currency.code, new Takings(currency));
      return byCode.get(currency.code)!;
    };

    let day = 0;
    const sales = this.#forEach(this.records.sales(...range), giveUpAt, (sale) => {
      // Sales come nearly in the order of time, so the last one's day is close.
      while (sale.at > days[day]!.end) day++;
      while (day > 0 && sale.at <= days[day - 1]!.end) day--;
      takingsIn(sale.currency).addSale(sale, days[day]!.date);
    });
    const ledger = this.#forEach(this.records.ledger(...range), giveUpAt, (entry) =>
      takingsIn(entry.currency).addEntry(entry),
    );
    await Promise.all([sales, ledger]);
    return [...byCode.keys()].sort().map((code) => byCode.get(code)!);
  }

  async #forEach<Row>(
    pages: AsyncIterator<readonly Row[], void>,
    giveUpAt: number,
    add: (row: Row) => void,
  ): Promise<void> {
    while (performance.now() < giveUpAt) {
      const page = await this.#pages.withDeadline(() => pages.next());
      if (page.done) return;
      page.value.forEach(add);
    }
    throw new InvalidValue(
      `must end a range that adds up within ${MAX_REPORT_SECONDS} seconds`,
      'to',
    );
  }
}

export function datesBetween(from: string, to: string): string[] {
  const length = (Date.parse(to) - Date.parse(from)) / DAY_MS + 1;
  if (length < 1) throw new InvalidValue('must not be earlier than from', 'to');
  if (length > MAX_REPORT_DAYS) {
    throw new InvalidValue(
      `must end a range of at most ${MAX_REPORT_DAYS} days, not ${length}`,
      'to',
    );
  }
  return Array.from({ length }, (_, n) =>
    new Date(Date.parse(from) + n * DAY_MS).toISOString().slice(0, 10),
  );
}
