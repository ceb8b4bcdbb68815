import { z } from 'zod';
import { InvalidValue, type TypeOf } from '../../../kernel';
import type { Currency } from '../../values/currency';
import { type Input, parseEach, parseFields } from '../../values/fields';
import type { Occurrence } from '../../values/instant';
import { parseAmount } from '../../values/money';
import { parseTaxRate } from '../../values/tax-rate';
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
  readonly amount?: unknown;
  readonly items?: readonly Input<Line>[];
  readonly taxes?: readonly Input<CreditedTax>[];
  readonly reason?: unknown;
}

export function parseTaxes(
  inputs: readonly Input<CreditedTax>[],
  currency: Currency,
): CreditedTax[] {
  if (inputs.length > MAX_CREDITED_TAXES) {
    throw new InvalidValue(`must have at most ${MAX_CREDITED_TAXES} entries`, 'taxes');
  }
  return parseEach('taxes', inputs, (input) =>
    parseFields<CreditedTax>(input, {
      rate: parseTaxRate,
      amount: (amount) => parseAmount(amount, currency),
    }),
  );
}
