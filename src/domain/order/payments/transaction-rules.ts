import { randomUUID } from 'node:crypto';
import { InvalidValue } from 'ordertrail/kernel';
import { inEach } from '../../values/fields';
import { type Occurrence, occurrenceOf } from '../../values/instant';
import { formatAmount, minorUnitsOf, sumOf } from '../../values/money';
import { checkRoom, OrderNotFound, OrderRuleViolation } from '../order-errors';
import type { OrderState } from '../order-state';
import { MAX_CREDITS } from './credit';
import type { Goodwill, PaymentEvent as Event } from './events';
import { atLeastZero, ofKind, overpaid } from './payment';
import {
  MAX_NOTICES,
  MAX_TRANSACTIONS,
  type NewTransaction,
  noticesOf,
  type Transaction,
  type TransactionInput,
} from './transaction';

// Money moves whatever has become of the order, so these rules take a deleted one too.

type NewNotice = Pick<NewTransaction, 'status' | 'amount'> & Occurrence;
type Money = Pick<NewTransaction, 'kind' | 'status' | 'amount'>;
export type Correction = Pick<NewTransaction, 'status'> & Occurrence;

export function record(order: OrderState, input: TransactionInput): Event | null {
  const { kind, status = 'succeeded', method = null, reference = null } = input;
  const amount = minorUnitsOf(input.amount, order.currency, 'amount');
  const authorizationId = authorizationOf(order, input);
  const known = order.transactions.find((t) => t.kind === kind && t.reference === reference);
  if (reference && known) return follow(order, known, { status, amount, ...occurrenceOf(input) });

  const count = order.transactions.length + 1;
  checkRoom('too_many_transactions', count, MAX_TRANSACTIONS, 'transactions');
  const given = { kind, amount, status, method, reference, authorizationId };
  const drawnOnBy = order.transactions
    .filter((one) => kind === 'authorization' && reference && one.authorizationId === reference)
    .map(({ id }) => id);
  const data = {
    transactionId: randomUUID(),
    ...given,
    ...occurrenceOf(input),
    ...(drawnOnBy[0] && { drawnOnBy }),
    ...moveMoney(order, undefined, given),
  };
  return { type: 'TransactionRecorded', data };
}

export function correct(order: OrderState, transactionId: string, to: Correction): Event | null {
  const known = order.transactions.find(({ id }) => id === transactionId);
  if (!known) {
    throw new OrderNotFound('transaction_not_found', 'The order has no transaction with this id.');
  }
  const { status, occurredAt = known.occurredAt } = to;
  if (status === known.status && occurredAt === known.occurredAt) return null;
  return latest(order, known, { status, amount: known.amount, ...occurrenceOf(to) });
}

/** The second would be taken for a repeat of the first, and its money would be missing. */
export function checkEachSuccessOnce(list: readonly TransactionInput[]): void {
  const seen = new Map<string, number>();
  inEach('transactions', [...list.entries()], ([index, { kind, reference, status }]) => {
    if (!reference || (status ?? 'succeeded') !== 'succeeded') return;
    const first = seen.get(`${kind} ${reference}`);
    if (first === undefined) return seen.set(`${kind} ${reference}`, index);
    const fault = `must differ from that of transactions[${first}], another ${kind} that succeeded`;
    throw new InvalidValue(fault, 'reference');
  });
}

/** A further notice of a known transaction. Providers repeat theirs, and send them in any sequence. */
function follow(order: OrderState, known: Transaction, notice: NewNotice): Event | null {
  const { status, amount, occurredAt } = notice;
  const past = noticesOf(known);
  const success = past.findLast((one) => one.status === 'succeeded');
  const isFinal = known.kind === 'capture' || known.kind === 'refund';
  if (isFinal && status === 'succeeded' && success && success.amount !== amount) {
    const recorded = formatAmount(success.amount, order.currency);
    const reason = `The ${known.kind} with this reference has succeeded with ${recorded} ${order.currency.code} already. A further ${known.kind} needs its own reference.`;
    throw new OrderRuleViolation('transaction_mismatch', reason);
  }
  if (status === 'pending' && past.some((one) => one.status !== 'pending')) return null;
  const hasOwnTime = occurredAt && past.every((one) => one.occurredAt !== occurredAt);
  if (!hasOwnTime && past.some((one) => one.status === status && one.amount === amount))
    return null;
  if (!occurredAt) return latest(order, known, notice);

  // An outcome follows a `pending`, whatever their times.
  const place = past.findIndex(
    (one) => one.occurredAt > occurredAt && (status === 'pending' || one.status !== 'pending'),
  );
  if (place < 0) return latest(order, known, notice);
  checkRoomForNotice(known);
  const data = { transactionId: known.id, status, amount, occurredAt, place };
  return { type: 'LateNoticeRecorded', data };
}

function latest(order: OrderState, known: Transaction, notice: NewNotice): Event {
  checkRoomForNotice(known);
  const credit = moveMoney(order, known, { ...known, ...notice });
  return {
    type: 'TransactionStatusChanged',
    data: { transactionId: known.id, ...notice, ...credit },
  };
}

function checkRoomForNotice(known: Transaction): void {
  const count = noticesOf(known).length + 1;
  checkRoom('too_many_transactions', count, MAX_NOTICES, 'notices of one transaction');
}

/** The authorization's id. Of one that has not arrived yet, the reference that was given. */
function authorizationOf({ transactions }: OrderState, given: TransactionInput): string | null {
  const { kind, authorizationId: named } = given;
  if (!named) return null;
  if (kind !== 'capture' && kind !== 'void') {
    throw new InvalidValue('is only for a capture or a void', 'authorizationId');
  }
  const found =
    transactions.find(({ id }) => id === named.toLowerCase()) ??
    transactions.find((one) => one.kind === 'authorization' && one.reference === named);
  if (!found || found.kind === 'authorization') return found?.id ?? named;
  throw new InvalidValue(`must name an authorization, not a ${found.kind}`, 'authorizationId');
}

/**
 * Refuses to let refunds exceed the captures, as a transaction goes from `was` to `is`. Gives the
 * credit for any part of a refund that the shop did not owe.
 */
function moveMoney(order: OrderState, was: Money | undefined, is: Money): { credit?: Goodwill } {
  const { transactions, currency } = order;
  const refunding = refundingIn(is) - refundingIn(was);
  const left = sumOf(ofKind(transactions, 'capture')) - sumOf(transactions.filter(refundingIn));
  if (left < refunding + capturedIn(was) - capturedIn(is)) {
    throw new OrderRuleViolation(
      'refund_exceeds_payment',
      `Refunds would exceed what was captured, of which ${formatAmount(left, currency)} is not refunded.`,
    );
  }
  if (refunding <= 0 || order.status === 'cancelled') return {};
  const notOwed = Number(atLeastZero(BigInt(refunding) - overpaid(order)));
  const amount = Math.min(notOwed, order.total - Number(sumOf(order.credits)));
  if (amount <= 0) return {};
  checkRoom('too_many_credits', order.credits.length + 1, MAX_CREDITS, 'credits');
  return { credit: { creditId: randomUUID(), amount } };
}

function refundingIn(money?: Money): number {
  return money?.kind === 'refund' && money.status !== 'failed' ? money.amount : 0;
}

function capturedIn(money?: Money): number {
  return money?.kind === 'capture' && money.status === 'succeeded' ? money.amount : 0;
}
