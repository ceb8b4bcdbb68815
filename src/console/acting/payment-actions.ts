import { isDeepStrictEqual } from 'node:util';
import { InvalidValue } from 'ordertrail/kernel';
import type { OrderState } from '../../domain/order/order-state';
import { ofKind } from '../../domain/order/payments/payment';
import {
  type Transaction,
  TRANSACTION_STATUSES,
  type TransactionInput,
} from '../../domain/order/payments/transaction';
import { TransactionBody, TransactionStatusBody } from '../../api/orders/payment-bodies';
import { type Html, html } from '../../http/pages/html';
import { balanceWords, capitalized, money, text } from '../words';
import { action } from './action';
import { AMOUNT, type Choice, type Field, smallestAmount, when } from './fields';

const STATUS: Field = {
  name: 'status',
  label: 'Status',
  isRequired: true,
  choices: TRANSACTION_STATUSES.map((status) => [status, capitalized(status)]),
};

export const PARTICULARS: Field[] = [
  { ...STATUS, suggested: 'succeeded' },
  { name: 'method', label: 'Method', hint: 'Such as card, cash or bank transfer.' },
  {
    name: 'reference',
    label: 'Reference',
    hint: "The provider's or the bank's. If the order has it already, you are asked before that transaction is changed. Keep names out of the method and the reference, as they are never erased.",
  },
  when('Time of the transaction'),
];

function authorizationField({ transactions, currency }: OrderState): Field[] {
  const choices = ofKind(transactions, 'authorization').map(({ id, amount, reference }): Choice => [
    id,
    [money(amount, currency), reference].filter(Boolean).join(' · '),
  ]);
  const hint = 'The one that a payment or a void draws on.';
  return choices[0] ? [{ name: 'authorizationId', label: 'Authorization', hint, choices }] : [];
}

/** The order takes a transaction of a known kind and reference as news of the earlier one. */
export function knownReference(
  after: OrderState,
  before: OrderState,
  { kind, reference }: Pick<TransactionInput, 'kind' | 'reference'>,
): Html | undefined {
  const index = before.transactions.findIndex(
    (one) => reference && one.kind === kind && one.reference === reference,
  );
  const [was, now] = [before.transactions[index], after.transactions[index]];
  if (!was || !now) return undefined;
  const figures = ({ amount, status }: Transaction): string =>
    `${money(amount, before.currency)} (${status})`;
  if (isDeepStrictEqual(was, now)) {
    const fault = `belongs to a ${kind} that is recorded already: ${figures(was)}. A further ${kind} needs its own reference`;
    throw new InvalidValue(fault, 'reference');
  }
  return html`<h2>The order has this reference already</h2>
    <p>
      ${text(was.reference!)} is the reference of the ${kind} of ${figures(was)}. No further ${kind}
      will be recorded.
      ${figures(now) === figures(was) ? 'The earlier one keeps its amount and its status, and what you typed is noted as news of it.' : `The earlier one will be changed to ${figures(now)}.`}
    </p>
    <p>Afterwards: ${balanceWords(after)}</p>`;
}

export const PAYMENT_ACTIONS = {
  payment: action({
    title: 'Record a payment',
    button: 'Record the payment',
    advice: 'For money that has moved elsewhere. Nobody is charged from here.',
    card: 'payment',
    fields: (order) => [
      { ...AMOUNT, hint: balanceWords(order) },
      {
        name: 'kind',
        label: 'Kind',
        isRequired: true,
        suggested: 'capture',
        choices: [
          ['capture', 'Payment (a capture)'],
          ['authorization', 'Authorization: money set aside'],
          ['void', 'Void: an authorization released'],
          ['chargeback', 'Chargeback: taken back by the bank'],
        ],
      },
      ...authorizationField(order),
      ...PARTICULARS,
    ],
    body: TransactionBody,
    sample: (order) => ({ kind: 'capture', amount: smallestAmount(order) }),
    run: (order, transaction) => order.recordTransaction(transaction),
    doubt: (after, before, transaction) => knownReference(after, before, transaction),
  }),

  'correct-transaction': action({
    title: 'Correct the status',
    button: 'Save the status',
    advice:
      'If the amount is wrong, mark it as failed and record it again. If a refund fails, its credit stays, and the shop owes that money.',
    card: 'payment',
    entry({ transactions, currency }, transactionId) {
      const found = transactions.find(({ id }) => id === transactionId);
      return found && `${capitalized(found.kind)} of ${money(found.amount, currency)}`;
    },
    fields: ({ transactions }, transactionId) => [
      { ...STATUS, stored: transactions.find(({ id }) => id === transactionId)?.status },
      when('Time of the new status'),
    ],
    body: TransactionStatusBody,
    sample: () => ({ status: 'succeeded' }),
    run: (order, to, transactionId) => order.correctTransaction(transactionId, to),
  }),
};
