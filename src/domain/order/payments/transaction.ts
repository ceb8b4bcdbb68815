import type { TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import type { Occurrence } from '../../values/instant';
import type { Decimal } from '../../values/money';
import { Text } from '../../values/text';

export const MAX_TRANSACTIONS = 200;
/** Of one transaction. Repeats do not count. */
export const MAX_NOTICES = 100;

export const TRANSACTION_KINDS = [
  'authorization',
  'capture',
  'void',
  'refund',
  'chargeback',
] as const;
export type TransactionKind = (typeof TRANSACTION_KINDS)[number];

export const TRANSACTION_STATUSES = ['pending', 'succeeded', 'failed'] as const;
export type TransactionStatus = (typeof TRANSACTION_STATUSES)[number];

export const NewTransaction = z.object({
  kind: z.enum(TRANSACTION_KINDS),
  /** In minor units, and never negative: the kind gives the direction. */
  amount: z.int(),
  status: z.enum(TRANSACTION_STATUSES),
  method: Text.nullable(),
  /** The provider's id. It outlasts an erasure, or a repeated notice would count twice. */
  reference: Text.nullable(),
  /** The authorization that a capture or a void draws on: its id, or until it arrives its reference. */
  authorizationId: z.string().nullable(),
});
export type NewTransaction = TypeOf<typeof NewTransaction>;

/** What a provider, or a correction, has said of a transaction. */
export const Notice = z.object({
  status: NewTransaction.shape.status,
  amount: z.int(),
  occurredAt: z.string(),
});
export type Notice = TypeOf<typeof Notice>;

/** Money that moved, or that a provider set aside. Its status, amount and time are its latest notice's. */
export const Transaction = z.object({
  id: z.string(),
  ...NewTransaction.shape,
  occurredAt: z.string(),
  /** The notices before the latest, in sequence. Absent if there are none. */
  earlier: z.array(Notice).optional(),
});
export type Transaction = TypeOf<typeof Transaction>;

export function noticesOf({ earlier = [], status, amount, occurredAt }: Transaction): Notice[] {
  return [...earlier, { status, amount, occurredAt }];
}

export interface TransactionInput extends Partial<Omit<NewTransaction, 'amount'>>, Occurrence {
  readonly kind: TransactionKind;
  readonly amount: Decimal;
}
