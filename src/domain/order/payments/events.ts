import type { EventsOf, Handlers, Personal, TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { occurredAt } from '../../values/instant';
import { settlement, withSettlement } from '../books/settlement';
import type { OrderState } from '../order-state';
import { type Credit, NewCredit } from './credit';
import { NewTransaction, Notice, noticesOf, type Transaction } from './transaction';

/** The part of a refund that the shop did not owe. */
const Goodwill = z.object({ creditId: z.string(), amount: z.int() });
export type Goodwill = TypeOf<typeof Goodwill>;

export const PAYMENT_EVENTS = {
  TransactionRecorded: z.object({
    transactionId: z.string(),
    ...NewTransaction.shape,
    occurredAt,
    /** Of an authorization: the captures and voids that named it before it arrived. */
    drawnOnBy: z.array(z.string()).optional(),
    credit: Goodwill.optional(),
    settlement,
  }),
  /** A notice that is the transaction's latest. */
  TransactionStatusChanged: z.object({
    transactionId: z.string(),
    status: Notice.shape.status,
    /** An event of release 0.3 has none, and changes the status alone. */
    amount: z.int().optional(),
    occurredAt,
    credit: Goodwill.optional(),
    settlement,
  }),
  /** A notice that a later one had overtaken. It counts in the books, at this place among the others. */
  LateNoticeRecorded: z.object({ transactionId: z.string(), ...Notice.shape, place: z.int() }),
  CreditAdded: z.object({ creditId: z.string(), ...NewCredit.shape, occurredAt, settlement }),
  CreditRemoved: z.object({ creditId: z.string(), occurredAt, settlement }),
};
export type PaymentEvent = EventsOf<typeof PAYMENT_EVENTS>;

export const PAYMENT_HANDLERS: Handlers<OrderState, PaymentEvent> = {
  TransactionRecorded: (order, event) => {
    const { transactionId: id, drawnOnBy, credit, settlement, ...data } = event.data;
    const others = order.transactions.map((one) =>
      drawnOnBy?.includes(one.id) ? { ...one, authorizationId: id } : one,
    );
    const occurredAt = data.occurredAt ?? event.occurredAt;
    const recorded = withGoodwill(order, [...others, { id, ...data, occurredAt }], id, credit);
    return withSettlement(recorded, { occurredAt, data: { settlement } });
  },
  TransactionStatusChanged: (order, event) => {
    const { transactionId: id, status, amount, occurredAt = event.occurredAt, credit } = event.data;
    const transactions = changed(order, id, (known) =>
      amount === undefined ? { status } : { status, amount, occurredAt, earlier: noticesOf(known) },
    );
    return withSettlement(withGoodwill(order, transactions, id, credit), event);
  },
  LateNoticeRecorded: (order, { data: { transactionId, place, ...notice } }) => ({
    ...order,
    transactions: changed(order, transactionId, ({ earlier = [] }) => ({
      earlier: earlier.toSpliced(place, 0, notice),
    })),
  }),
  CreditAdded: (order, event) => {
    const { creditId: id, settlement, occurredAt = event.occurredAt, ...data } = event.data;
    const credit = { id, ...data, transactionId: null, occurredAt };
    const credits = [...order.credits, credit];
    return withSettlement({ ...order, credits }, { occurredAt, data: { settlement } });
  },
  CreditRemoved: (order, event) => {
    const credits = order.credits.filter(({ id }) => id !== event.data.creditId);
    return withSettlement({ ...order, credits }, event);
  },
};

function changed(
  { transactions }: OrderState,
  id: string,
  change: (known: Transaction) => Partial<Transaction>,
): Transaction[] {
  return transactions.map((one) => (one.id === id ? { ...one, ...change(one) } : one));
}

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
  LateNoticeRecorded: {},
  CreditAdded: { reason: null },
  CreditRemoved: {},
} satisfies Personal<PaymentEvent>;
