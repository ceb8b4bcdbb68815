import { z } from 'zod';
import type { TypeOf } from '../../../kernel';
import type { Occurrence } from '../../values/instant';
import type { Decimal } from '../../values/money';
import { Text } from '../../values/text';

export const MAX_TRANSACTIONS = 200;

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
  /** The authorization that a capture or a void draws on. */
  authorizationId: z.string().nullable(),
});
export type NewTransaction = TypeOf<typeof NewTransaction>;

/** Money that moved, or that a provider set aside. */
export const Transaction = z.object({
  id: z.string(),
  ...NewTransaction.shape,
  occurredAt: z.string(),
});
export type Transaction = TypeOf<typeof Transaction>;

export interface TransactionInput extends Partial<Omit<NewTransaction, 'amount'>>, Occurrence {
  readonly kind: TransactionKind;
  readonly amount: Decimal;
}
