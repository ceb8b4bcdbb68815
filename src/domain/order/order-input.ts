import type { TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import type { AddressInput } from '../values/address';
import { Currency } from '../values/currency';
import { occurredAt } from '../values/instant';
import { Details, type DetailsPatch } from './details';
import type { ChargeInput } from './items/charges';
import type { ItemInput } from './items/rules';
import type { TransactionInput } from './payments/transaction';
import { TrackingNumber } from './tracking-number';

export const Creation = z.object({
  trackingNumber: TrackingNumber,
  ...Details.partial().shape,
  customerId: Details.shape.customerId,
  currency: Currency,
  requiresShipping: z.boolean().optional(),
  createdAt: occurredAt,
});
export type Creation = TypeOf<typeof Creation>;

export interface OrderInput extends DetailsPatch, Partial<Omit<Creation, keyof Details>> {
  readonly items?: readonly ItemInput[];
  readonly charges?: readonly ChargeInput[];
  readonly transactions?: readonly TransactionInput[];
  readonly shippingAddress?: AddressInput;
  readonly billingAddress?: AddressInput;
}
