import type { TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { Tax } from '../../values/tax';

export const ENTRY_KINDS = [
  'sale',
  'edit',
  'credit',
  'cancellation',
  'capture',
  'refund',
  'chargeback',
] as const;

const amount = z.int().optional();

const Sums = z.object({
  subtotal: amount,
  shipping: amount,
  fees: amount,
  discounts: amount,
  total: amount,
  credited: amount,
  captured: amount,
  refunded: amount,
  chargedBack: amount,
});
export const SUMS = Sums.keyof().options;

/** In minor units, each with its sign. One that is zero is absent. */
export const Figures = Sums.extend({
  taxes: z.array(Tax).optional(),
  creditedTaxes: z.array(Tax).optional(),
});
export type Figures = TypeOf<typeof Figures>;

/** What one change added to the shop's books, on its own day. */
export const Entry = z.object({
  kind: z.enum(ENTRY_KINDS),
  occurredAt: z.string(),
  figures: Figures,
});
export type Entry = TypeOf<typeof Entry>;

/** In an event. Without a time, it has that of the change. */
export const NewEntry = Entry.partial({ occurredAt: true });
export type NewEntry = TypeOf<typeof NewEntry>;
