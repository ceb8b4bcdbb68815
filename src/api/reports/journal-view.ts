import { ApiSchema } from '@nestjs/swagger';
import type { JournalPage } from '../../application/sales-reports';
import { Takings } from '../../application/takings';
import { ENTRY_KINDS } from '../../domain/order/books/entry';
import { Is, Many, MaybeText, NextCursor, OneOf, Time, Uuid } from '../openapi/properties';
import { SumsView, toSumsView } from './sales-view';

@ApiSchema({ name: 'JournalEntry' })
export class JournalEntryView extends SumsView {
  @OneOf(ENTRY_KINDS, 'What happened. An edit is a later change of items or charges.')
  kind!: string;
  @Time('When it did, which gives the day that it counts on.') occurredAt!: string;
  @Uuid("The order's id.") orderId!: string;
  @Is('string', "The order's number.", '1Z999AA10123456784') trackingNumber!: string;
  @MaybeText('Your own number for the order, as it is now.', '#1001') reference!: string | null;
}

@ApiSchema({ name: 'JournalPage' })
export class JournalPageView {
  @Many(JournalEntryView, 'Oldest first.') data!: JournalEntryView[];
  @NextCursor() nextCursor!: string | null;
}

/** An entry is added up as a report is, so that the two cannot disagree. */
export function toJournalEntryView(entry: JournalPage['entries'][number]): JournalEntryView {
  const { kind, occurredAt, orderId, trackingNumber, reference } = entry;
  const takings = new Takings(entry.currency);
  takings.add(entry, '');
  return { kind, occurredAt, orderId, trackingNumber, reference, ...toSumsView(takings) };
}
