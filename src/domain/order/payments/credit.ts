import { z } from 'zod';
import { type TypeOf } from '../../../kernel';
import type { Occurrence } from '../../values/instant';
import type { Decimal } from '../../values/money';
import { Text } from '../../values/text';
import { Line } from '../fulfilment/shipment';

export const MAX_CREDITS = 200;
export const MAX_CREDITED_TAXES = 20;

export const CreditedTax = z.object({ rate: z.string(), amount: z.int() });
export type CreditedTax = TypeOf<typeof CreditedTax>;

export const NewCredit = z.object({
  /** In minor units, with its taxes. */
  amount: z.int(),
  items: z.array(Line),
  /** The items' share of the order's discounts, which is not left for other units. */
  discount: z.int(),
  taxes: z.array(CreditedTax),
  reason: Text.nullable(),
});

/** A part of the total that is no longer owed. */
export const Credit = z.object({
  id: z.string(),
  ...NewCredit.shape,
  /** The refund that it came with. */
  transactionId: z.string().nullable(),
  occurredAt: z.string(),
});
export type Credit = TypeOf<typeof Credit>;

export interface CreditInput extends Occurrence {
  readonly amount?: Decimal;
  readonly items?: readonly Line[];
  readonly taxes?: readonly { readonly rate: string; readonly amount: Decimal }[];
  readonly reason?: Text;
}
