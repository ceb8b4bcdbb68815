import { sumOf } from '../../values/money';
import type { OrderState } from '../order-state';
import type { Transaction, TransactionKind, TransactionStatus } from './transaction';

export const PAYMENT_STATUSES = [
  'none',
  'refund_due',
  'charged_back',
  'authorized',
  'pending',
  'partially_paid',
  'unpaid',
  'refunded',
  'partially_refunded',
  'voided',
  'paid',
] as const;
export type PaymentStatus = (typeof PAYMENT_STATUSES)[number];

/** Follows from the order. In minor units, whose sums can pass 2^53. */
export interface Payment {
  readonly status: PaymentStatus;
  /** What is left of the authorizations. */
  readonly authorized: bigint;
  readonly captured: bigint;
  readonly refunded: bigint;
  readonly chargedBack: bigint;
  readonly credited: bigint;
  /** What is owed, less what the shop holds. Below zero, the shop owes. */
  readonly balance: bigint;
}

export function paymentOf(order: OrderState): Payment {
  const { transactions } = order;
  const sum = (kind: TransactionKind): bigint =>
    transactions.length > 0 ? sumOf(ofKind(transactions, kind)) : 0n;
  const authorized = transactions.length > 0 ? leftOfAuthorizations(transactions) : 0n;
  const [captured, refunded, chargedBack] = [sum('capture'), sum('refund'), sum('chargeback')];
  const credited = sumOf(order.credits);
  const owed = order.status === 'cancelled' ? 0n : atLeastZero(BigInt(order.total) - credited);
  const held = captured - refunded - chargedBack;
  const balance = owed - held;
  const status = statusOf(order, { authorized, captured, refunded }, held, balance);
  return { status, balance, authorized, captured, refunded, chargedBack, credited };
}

/** What the shop would owe once its pending refunds have gone through. */
export function overpaid(order: OrderState): bigint {
  const { captured, refunded, chargedBack, credited } = paymentOf(order);
  const underWay = sumOf(ofKind(order.transactions, 'refund', 'pending'));
  const owed = order.status === 'cancelled' ? 0n : BigInt(order.total) - credited;
  return atLeastZero(captured - refunded - chargedBack - underWay - owed);
}

export function ofKind(
  transactions: readonly Transaction[],
  kind: TransactionKind,
  status: TransactionStatus = 'succeeded',
): Transaction[] {
  return transactions.filter((one) => one.kind === kind && one.status === status);
}

export function atLeastZero(amount: bigint): bigint {
  return amount > 0n ? amount : 0n;
}

function leftOfAuthorizations(transactions: readonly Transaction[]): bigint {
  return ofKind(transactions, 'authorization').reduce((left, { id, amount }) => {
    const draws = transactions.filter((t) => t.authorizationId === id && t.status === 'succeeded');
    return left + atLeastZero(BigInt(amount) - sumOf(draws));
  }, 0n);
}

function statusOf(
  { transactions, status }: OrderState,
  { authorized, captured, refunded }: Pick<Payment, 'authorized' | 'captured' | 'refunded'>,
  held: bigint,
  balance: bigint,
): PaymentStatus {
  if (transactions.length === 0) return 'none';
  if (balance < 0n) return 'refund_due';
  if (balance > 0n) {
    const has = (kind: TransactionKind, as: TransactionStatus): boolean =>
      ofKind(transactions, kind, as).length > 0;
    if (has('chargeback', 'succeeded')) return 'charged_back';
    if (authorized >= balance) return 'authorized';
    if (has('authorization', 'pending') || has('capture', 'pending')) return 'pending';
    return held > 0n ? 'partially_paid' : 'unpaid';
  }
  if (refunded > 0n) return held > 0n ? 'partially_refunded' : 'refunded';
  return status === 'cancelled' && captured === 0n ? 'voided' : 'paid';
}
