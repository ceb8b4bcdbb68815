import { Injectable } from '@nestjs/common';
import { InvalidValue, StoreUnavailable } from 'ordertrail/kernel';
import { DAY_MS } from '../domain/values/instant';
import {
  Journal,
  type JournalEntry,
  type JournalPosition,
  type JournalRange,
  type OrderNumbers,
} from './ports/journal';
import { Takings } from './takings';
import { TimeZone } from './time-zone';
import { Turns } from './turns';

export const MAX_REPORT_DAYS = 366;
const MAX_REPORT_SECONDS = 60;
const ENTRIES_AT_ONCE = 1000;

/** Two of the shop's days, both included. */
export type Period = Readonly<Record<'from' | 'to', string>>;

export interface JournalPage {
  readonly entries: readonly (JournalEntry & OrderNumbers)[];
  readonly next: JournalPosition | undefined;
}

@Injectable()
export class SalesReports {
  /** However many are asked for, they take no more memory and connections than these few. */
  readonly #reports = new Turns(3);
  readonly #journalPages = new Turns(3);

  constructor(
    private readonly journal: Journal,
    private readonly zone: TimeZone,
  ) {}

  /** The takings of each currency. It stops when nobody wants it any longer. */
  async takings(period: Period, isWanted: () => boolean): Promise<Takings[]> {
    const dates = datesOf(period);
    return this.#reports.withDeadlineToBegin(async () => {
      const giveUpAt = performance.now() + MAX_REPORT_SECONDS * 1000;
      const checkWorthwhile = (): void => {
        if (!isWanted())
          throw new StoreUnavailable('A report was stopped, as its caller has left.');
        if (performance.now() < giveUpAt) return;
        const fault = `must end a range that adds up within ${MAX_REPORT_SECONDS} seconds`;
        throw new InvalidValue(fault, 'to');
      };

      checkWorthwhile();
      const byCode = new Map<string, Takings>();
      let [day, endOfDay] = [-1, ''];
      for await (const page of this.journal.read(this.#rangeOf(period), ENTRIES_AT_ONCE)) {
        checkWorthwhile();
        for (const entry of page) {
          while (entry.occurredAt > endOfDay) endOfDay = this.zone.boundOf(dates[++day]!, 'to');
          const { currency } = entry;
          if (!byCode.has(currency.code)) byCode.set(currency.code, new Takings(currency));
          byCode.get(currency.code)!.add(entry, dates[day]!);
        }
      }
      return [...byCode.keys()].sort().map((code) => byCode.get(code)!);
    });
  }

  /** Up to `limit` entries, oldest first; fewer if they are large. */
  async journalPage(period: Period, limit: number, after?: JournalPosition): Promise<JournalPage> {
    checkPeriod(period);
    return this.#journalPages.withDeadline(async () => {
      const pages = this.journal.read({ ...this.#rangeOf(period), after }, limit + 1);
      let found: readonly JournalEntry[] = [];
      let hasMore = false;
      // A short page may be the last, or one of large entries. Only the next one tells.
      for await (const page of pages) {
        hasMore = found.length > 0 || page.length > limit;
        if (found.length === 0) found = page.slice(0, limit);
        if (hasMore) break;
      }
      const numbered = found.map(async (entry) => ({
        ...{ trackingNumber: '', reference: null },
        ...(await this.journal.numbersOf(entry.orderId)),
        ...entry,
      }));
      return { entries: await Promise.all(numbered), next: hasMore ? found.at(-1) : undefined };
    });
  }

  #rangeOf({ from, to }: Period): JournalRange {
    return { from: this.zone.boundOf(from, 'from'), to: this.zone.boundOf(to, 'to') };
  }
}

export function datesOf(period: Period): string[] {
  checkPeriod(period);
  const length = (Date.parse(period.to) - Date.parse(period.from)) / DAY_MS + 1;
  if (length > MAX_REPORT_DAYS) {
    throw new InvalidValue(
      `must end a range of at most ${MAX_REPORT_DAYS} days, not ${length}`,
      'to',
    );
  }
  return Array.from({ length }, (_, n) =>
    new Date(Date.parse(period.from) + n * DAY_MS).toISOString().slice(0, 10),
  );
}

function checkPeriod({ from, to }: Period): void {
  if (to < from) throw new InvalidValue('must not be earlier than from', 'to');
}
