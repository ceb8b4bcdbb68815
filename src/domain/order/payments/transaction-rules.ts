import { randomUUID } from 'node:crypto';
import { InvalidValue } from '../../../kernel';
import { occurrenceOf } from '../../values/instant';
import { formatAmount, minorUnitsOf, sumOf } from '../../values/money';
import { checkRoom, mustExist, OrderNotFound, OrderRuleViolation } from '../order-errors';
import type { OrderState } from '../order-state';
import { MAX_CREDITS } from './credit';
import type { Goodwill, PaymentEvent as Event } from './events';
import { atLeastZero, ofKind, paymentOf } from './payment';
import {
  MAX_TRANSACTIONS,
  type NewTransaction,
  type Transaction,
  type TransactionInput,
  type TransactionStatus,
} from './transaction';

export function record(order: OrderState, input: TransactionInput): Event | null {
  const { kind, status = 'succeeded', method = null, reference = null } = input;
  const amount = minorUnitsOf(input.amount, order.currency, 'amount');
  mustExist(order);
  const authorizationId = authorizationOf(order, input);
  const given = { kind, amount, status, method, reference, authorizationId };
  const known = order.transactions.find((t) => t.kind === kind && t.reference === reference);
  if (reference && known) return repeat(order, known, given);

  checkRoom(
    'too_many_transactions',
    order.transactions.length + 1,
    MAX_TRANSACTIONS,
    'transactions',
  );
  const credit = isRefunding(given) ? refund(order, amount) : undefined;
  return {
    type: 'TransactionRecorded',
    data: {
      transactionId: randomUUID(),
      ...given,
      ...occurrenceOf(input),
      ...(credit && { credit }),
    },
  };
}

export function correct(
  order: OrderState,
  transactionId: string,
  status: TransactionStatus,
): Event | null {
  mustExist(order);
  const known = order.transactions.find(({ id }) => id === transactionId);
  if (known) return changeStatus(order, known, status);
  throw new OrderNotFound('transaction_not_found', 'The order has no transaction with this id.');
}

/** Providers repeat their notices, and a `pending` can arrive after the outcome. */
function repeat(order: OrderState, known: Transaction, again: NewTransaction): Event | null {
  if (again.amount !== known.amount) {
    const amount = formatAmount(known.amount, order.currency);
    const reason = `The ${known.kind} with this reference is recorded as ${amount}.`;
    throw new OrderRuleViolation('transaction_mismatch', reason);
  }
  return again.status === 'pending' ? null : changeStatus(order, known, again.status);
}

function changeStatus(
  order: OrderState,
  known: Transaction,
  status: TransactionStatus,
): Event | null {
  if (status === known.status) return null;
  if (known.kind === 'capture' && known.status === 'succeeded') checkRefunds(order, known.amount);
  const isRevived = !isRefunding(known) && isRefunding({ ...known, status });
  const credit = isRevived ? refund(order, known.amount) : undefined;
  return {
    type: 'TransactionStatusChanged',
    data: { transactionId: known.id, status, ...(credit && { credit }) },
  };
}

/** Its reference serves for its id, which the list that creates an order cannot know. */
function authorizationOf(order: OrderState, given: TransactionInput): string | null {
  const { kind, authorizationId: named } = given;
  if (!named) return null;
  if (kind !== 'capture' && kind !== 'void') {
    throw new InvalidValue('is only for a capture or a void', 'authorizationId');
  }
  const all = order.transactions.filter((one) => one.kind === 'authorization');
  const found =
    all.find(({ id }) => id === named.toLowerCase()) ??
    all.find(({ reference }) => reference === named);
  if (found) return found.id;
  const fault = "must be the id or the reference of one of the order's authorizations";
  throw new InvalidValue(fault, 'authorizationId');
}

function isRefunding({ kind, status }: NewTransaction): boolean {
  return kind === 'refund' && status !== 'failed';
}

/** Refuses a further refund that is too large, and gives the credit that has to come with it. */
function refund(order: OrderState, amount: number): Goodwill | undefined {
  checkRefunds(order, amount);
  const { balance, credited } = paymentOf(order);
  const due = atLeastZero(-balance - sumOf(ofKind(order.transactions, 'refund', 'pending')));
  const goodwill = Math.min(Number(BigInt(amount) - due), order.total - Number(credited));
  if (goodwill <= 0) return undefined;
  checkRoom('too_many_credits', order.credits.length + 1, MAX_CREDITS, 'credits');
  return { creditId: randomUUID(), amount: goodwill };
}

/** `less` is about to be refunded, or to count as captured no longer. */
function checkRefunds({ transactions, currency }: OrderState, less: number): void {
  const left = sumOf(ofKind(transactions, 'capture')) - sumOf(transactions.filter(isRefunding));
  if (left >= less) return;
  throw new OrderRuleViolation(
    'refund_exceeds_payment',
    `Refunds would exceed what was captured, of which ${formatAmount(left, currency)} is not refunded.`,
  );
}
