import type { Entry } from '../../domain/order/books/entry';
import type { Currency } from '../../domain/values/currency';

/** An entry's place in the journal, which goes by time. */
export interface JournalPosition {
  readonly occurredAt: string;
  readonly orderId: string;
  readonly position: number;
}

export interface JournalEntry extends Entry, JournalPosition {
  readonly currency: Currency;
}

/** What a bookkeeper knows an order by. */
export interface OrderNumbers {
  readonly trackingNumber: string;
  readonly reference: string | null;
}

export interface JournalRange {
  /** Two instants, both included. */
  readonly from: string;
  readonly to: string;
  readonly after?: JournalPosition;
}

/** The entries of all orders' books. */
export abstract class Journal {
  /**
   * Oldest first, in pages that are bounded in bytes and hold at most `pageSize` entries. Fails
   * with `StillIndexing` while an order from before an upgrade has none yet.
   */
  abstract read(range: JournalRange, pageSize: number): AsyncIterable<readonly JournalEntry[]>;

  abstract numbersOf(orderId: string): Promise<OrderNumbers | undefined>;
}
