import type { JournalPage } from '../../application/sales-reports';
import type { TimeZone } from '../../application/time-zone';
import { type JournalEntryView, toJournalEntryView } from '../../api/reports/journal-view';
import { csvText, csvTime } from '../csv-text';
import { taxOnTop } from './differences';

type Tax = JournalEntryView['taxes'][number];

const NAMES = ['Day', 'Time (UTC)', 'Kind', 'Tracking number', 'Reference', 'Order id', 'Currency'];

const SUMS: Readonly<Record<string, (entry: JournalEntryView) => string>> = {
  Orders: ({ orders }) => String(orders),
  Subtotal: ({ subtotal }) => subtotal,
  Shipping: ({ shipping }) => shipping,
  Fees: ({ fees }) => fees,
  Discounts: ({ discounts }) => discounts,
  'Tax on top': taxOnTop,
  Total: ({ total }) => total,
  Credited: ({ credited }) => credited,
  Captured: ({ captured }) => captured,
  Refunded: ({ refunded }) => refunded,
  'Charged back': ({ chargedBack }) => chargedBack,
};

const TAX: Readonly<Record<string, (tax: Tax) => string>> = {
  Jurisdiction: ({ jurisdiction }) => csvText(jurisdiction),
  'Tax rate': ({ rate }) => rate ?? '',
  'Tax base': ({ base }) => base,
  Tax: ({ amount }) => amount,
  'Credited base': ({ creditedBase }) => creditedBase,
  'Credited tax': ({ credited }) => credited,
};

export const JOURNAL_HEADER = [...NAMES, ...Object.keys(SUMS), ...Object.keys(TAX)];

/** An entry has a row for each of its taxes, and its sums in the first, so every column adds up. */
export function journalRecords({ entries }: JournalPage, zone: TimeZone): string[][] {
  return entries.map(toJournalEntryView).flatMap((entry) => {
    const { occurredAt, kind, trackingNumber, reference, orderId, currency, taxes } = entry;
    const day = zone.wallClock(occurredAt).slice(0, 10);
    const numbers = [csvText(trackingNumber), csvText(reference), orderId];
    return (taxes[0] ? taxes : [undefined]).map((tax, n) => [
      ...[day, csvTime(occurredAt), kind, ...numbers, currency],
      ...Object.values(SUMS).map((cell) => (n === 0 ? cell(entry) : '')),
      ...Object.values(TAX).map((cell) => (tax ? cell(tax) : '')),
    ]);
  });
}
