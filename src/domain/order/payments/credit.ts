import { type TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import type { Occurrence } from '../../values/instant';
import type { Decimal } from '../../values/money';
import { Tax } from '../../values/tax';
import { Text } from '../../values/text';
import { Line } from '../fulfilment/shipment';
import { Units } from '../shares/units';

export const MAX_CREDITS = 200;
export const MAX_CREDITED_TAXES = 20;

/** Without `units`, it stands for the first units that no other line has. */
export const CreditedLine = Line.extend({ units: Units.optional() });
export type CreditedLine = TypeOf<typeof CreditedLine>;

/** What a later change to the order can lower in a credit. */
export const CreditFigures = z.object({
  /** In minor units, with its taxes. */
  amount: z.int(),
  items: z.array(CreditedLine),
  /** The share that what it names has of the order's discounts. */
  discount: z.int(),
  taxes: z.array(Tax),
});

export const NewCredit = CreditFigures.extend({
  /** True if it gives the shipping back, and otherwise absent. */
  shipping: z.boolean().optional(),
  reason: Text.nullable(),
});

/** A part of the total that is no longer owed. */
export const Credit = z.object({
  id: z.string(),
  ...NewCredit.shape,
  /** The refund that it came with. It then stands in for a reason that has yet to arrive. */
  transactionId: z.string().nullable(),
  occurredAt: z.string(),
});
export type Credit = TypeOf<typeof Credit>;

export interface CreditedTaxInput extends Pick<Tax, 'rate' | 'jurisdiction'> {
  readonly amount: Decimal;
}

export interface CreditInput extends Occurrence {
  readonly amount?: Decimal;
  readonly items?: readonly Line[];
  readonly shipping?: boolean;
  readonly taxes?: readonly CreditedTaxInput[];
  readonly reason?: Text;
}

export function isOfRefund({ transactionId }: Credit): boolean {
  return transactionId !== null;
}

export function namesSomething({ items, shipping }: Pick<Credit, 'items' | 'shipping'>): boolean {
  return items.length > 0 || shipping === true;
}

/** For when the shares are fixed again, which numbers the units again. */
export function withoutUnitNumbers<Some extends Pick<Credit, 'items'>>(credit: Some): Some {
  return { ...credit, items: credit.items.map(({ itemId, quantity }) => ({ itemId, quantity })) };
}
