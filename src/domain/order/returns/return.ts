import type { TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { Text } from '../../values/text';
import { Line } from '../fulfilment/shipment';

export const MAX_RETURNS = 200;

export const NEW_RETURN_STATUSES = ['requested', 'received'] as const;
export const RETURN_STATUSES = [...NEW_RETURN_STATUSES, 'cancelled'] as const;
export type ReturnStatus = (typeof RETURN_STATUSES)[number];

/** Goods that a customer sends back. A parcel that a carrier brings back is no such thing. */
export const Return = z.object({
  id: z.string(),
  items: z.array(Line),
  status: z.enum(RETURN_STATUSES),
  reason: Text.nullable(),
  occurredAt: z.string(),
  receivedAt: z.string().nullable(),
  cancelledAt: z.string().nullable(),
});
export type Return = TypeOf<typeof Return>;

/** The items of a cancelled return can be returned again. */
export function stands({ status }: Return): boolean {
  return status !== 'cancelled';
}
