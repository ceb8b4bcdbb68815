import { z } from 'zod';
import type { EventsOf, Handlers, Personal, TypeOf } from '../../../kernel';
import { occurredAt } from '../../values/instant';
import type { OrderState } from '../order-state';
import { type Credit, NewCredit } from './credit';
import { NewTransaction, type Transaction } from './transaction';

/** The part of a refund that the shop did not owe. */
const Goodwill = z.object({ creditId: z.string(), amount: z.int() });
export type Goodwill = TypeOf<typeof Goodwill>;

export const PAYMENT_EVENTS = {
  TransactionRecorded: z.object({
    transactionId: z.string(),
    ...NewTransaction.shape,
    occurredAt,
    credit: Goodwill.optional(),
  }),
  TransactionStatusChanged: z.object({
    transactionId: z.string(),
    status: NewTransaction.shape.status,
    credit: Goodwill.optional(),
  }),
  CreditAdded: z.object({ creditId: z.string(), ...NewCredit.shape, occurredAt }),
  CreditRemoved: z.object({ creditId: z.string() }),
};
export type PaymentEvent = EventsOf<typeof PAYMENT_EVENTS>;

export const PAYMENT_HANDLERS: Handlers<OrderState, PaymentEvent> = {
  TransactionRecorded: (order, { data: { transactionId: id, credit, ...data }, occurredAt }) => {
    const transaction = { id, ...data, occurredAt: data.occurredAt ?? occurredAt };
    return withGoodwill(order, [...order.transactions, transaction], id, credit);
  },
  TransactionStatusChanged: (order, { data: { transactionId: id, status, credit } }) => {
    const transactions = order.transactions.map((t) => (t.id === id ? { ...t, status } : t));
    return withGoodwill(order, transactions, id, credit);
  },
  CreditAdded: (order, { data: { creditId: id, ...data }, occurredAt }) => {
    const credit = { id, ...data, transactionId: null, occurredAt: data.occurredAt ?? occurredAt };
    return { ...order, credits: [...order.credits, credit] };
  },
  CreditRemoved: (order, { data }) => ({
    ...order,
    credits: order.credits.filter(({ id }) => id !== data.creditId),
  }),
};

function withGoodwill(
  order: OrderState,
  transactions: readonly Transaction[],
  transactionId: string,
  goodwill: Goodwill | undefined,
): OrderState {
  const refund = goodwill && transactions.find(({ id }) => id === transactionId);
  if (!refund) return { ...order, transactions };
  const credit: Credit = {
    id: goodwill.creditId,
    amount: goodwill.amount,
    items: [],
    discount: 0,
    taxes: [],
    reason: null,
    transactionId,
    occurredAt: refund.occurredAt,
  };
  return { ...order, transactions, credits: [...order.credits, credit] };
}

export const PERSONAL_IN_PAYMENTS = {
  TransactionRecorded: {},
  TransactionStatusChanged: {},
  CreditAdded: { reason: null },
  CreditRemoved: {},
} satisfies Personal<PaymentEvent>;
