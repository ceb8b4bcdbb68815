import { z } from 'zod';
import type { TypeOf } from '../../kernel';
import type { AddressInput } from '../values/address';
import { Currency, parseCurrency } from '../values/currency';
import { type Input, orNull, parseBoolean, parseFields, parseGiven } from '../values/fields';
import { occurredAt, parsePastInstant } from '../values/instant';
import { Details, parseDetails } from './details';
import type { NewItem } from './items/item';
import type { Charge } from './items/pricing';
import type { TransactionInput } from './payments/transaction';
import { generateTrackingNumber, parseTrackingNumber, TrackingNumber } from './tracking-number';

export const Creation = z.object({
  trackingNumber: TrackingNumber,
  ...Details.partial().shape,
  customerId: Details.shape.customerId,
  currency: Currency,
  requiresShipping: z.boolean().optional(),
  createdAt: occurredAt,
});
export type Creation = TypeOf<typeof Creation>;

/** A new order, as a caller sent it. */
export interface OrderInput extends Input<Creation> {
  readonly items?: readonly Input<NewItem>[];
  readonly charges?: readonly Input<Charge>[];
  readonly transactions?: readonly TransactionInput[];
  readonly shippingAddress?: AddressInput;
  readonly billingAddress?: AddressInput;
}

export function parseCreation(input: OrderInput, defaultCurrency: Currency): Creation {
  const { trackingNumber, currency } = parseFields(input, {
    trackingNumber: orNull(parseTrackingNumber),
    currency: orNull(parseCurrency),
  });
  return {
    trackingNumber: trackingNumber ?? generateTrackingNumber(),
    customerId: null,
    currency: currency ?? defaultCurrency,
    ...parseDetails(input),
    ...parseGiven(input, { requiresShipping: parseBoolean, createdAt: parsePastInstant }),
  };
}
