import { countOf } from '../../../domain/order/fulfilment/packing';
import { sumOfKind } from '../../../domain/order/items/pricing';
import type { OrderState } from '../../../domain/order/order-state';
import { MAX_CREDITED_TAXES } from '../../../domain/order/payments/credit';
import { ofKind, paymentOf } from '../../../domain/order/payments/payment';
import { TRANSACTION_STATUSES } from '../../../domain/order/payments/transaction';
import { formatAmount } from '../../../domain/values/money';
import { CreditBody, TransactionBody, TransactionStatusBody } from '../../orders/payment-bodies';
import { html } from '../../pages/html';
import { capitalized, money } from '../words';
import { action } from './action';
import { type Choice, type Field, type Group, quantities, reason, when } from './fields';

const AMOUNT: Field = { name: 'amount', label: 'Amount', type: 'amount', isRequired: true };

const STATUS: Field = {
  name: 'status',
  label: 'Status',
  isRequired: true,
  choices: TRANSACTION_STATUSES.map((status) => [status, capitalized(status)]),
};

const PARTICULARS: Field[] = [
  { ...STATUS, suggested: 'succeeded' },
  { name: 'method', label: 'Method', hint: 'Such as card, cash or bank transfer.' },
  {
    name: 'reference',
    label: 'Reference',
    hint: "The provider's or the bank's. One that the order has already is not recorded twice. Keep names out of the method and the reference, as they are never erased.",
  },
  when('Time of the transaction'),
];

const smallestAmount = ({ currency }: OrderState): string => formatAmount(1, currency);

function balanceWords(order: OrderState): string {
  const { balance } = paymentOf(order);
  if (balance === 0n) return 'Nothing is owed either way.';
  return balance > 0n
    ? `The customer owes ${money(balance, order.currency)}.`
    : `The shop owes ${money(-balance, order.currency)}.`;
}

function authorizationField({ transactions, currency }: OrderState): Field[] {
  const choices = ofKind(transactions, 'authorization').map(({ id, amount, reference }): Choice => [
    id,
    [money(amount, currency), reference].filter(Boolean).join(' · '),
  ]);
  const hint = 'The one that a payment or a void draws on.';
  return choices[0] ? [{ name: 'authorizationId', label: 'Authorization', hint, choices }] : [];
}

function taxFields({ charges }: OrderState): Group {
  const rates = [...new Set(charges.flatMap(({ rate }) => rate ?? []))];
  return {
    name: 'taxes',
    label: 'Tax in the amount',
    members: rates.slice(0, MAX_CREDITED_TAXES).map((rate) => ({
      name: `taxes.${rate}`,
      label: `Tax at ${rate}%`,
      type: 'amount',
      toEntry: (amount) => ({ rate, amount }),
    })),
  };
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
  }),

  refund: action({
    title: 'Record a refund',
    button: 'Record the refund',
    advice:
      'For money that has been paid back elsewhere. None is sent from here. Whatever the shop did not owe is credited with it.',
    card: 'payment',
    fields: (order) => [{ ...AMOUNT, hint: balanceWords(order) }, ...PARTICULARS],
    given: { kind: 'refund' },
    body: TransactionBody,
    sample: (order) => ({ amount: smallestAmount(order) }),
    run: (order, transaction) => order.recordTransaction(transaction),
  }),

  'correct-transaction': action({
    title: 'Correct the status',
    button: 'Save the status',
    advice:
      'If the amount is wrong, mark it as failed and record it again. A credit that came with a refund stays until it is taken back.',
    card: 'payment',
    entry({ transactions, currency }, transactionId) {
      const found = transactions.find(({ id }) => id === transactionId);
      return found && `${capitalized(found.kind)} of ${money(found.amount, currency)}`;
    },
    fields: ({ transactions }, transactionId) => [
      { ...STATUS, stored: transactions.find(({ id }) => id === transactionId)?.status },
    ],
    body: TransactionStatusBody,
    sample: () => ({ status: 'succeeded' }),
    run: (order, { status }, transactionId) => order.correctTransaction(transactionId, status),
  }),

  credit: action({
    title: 'Record a credit',
    button: 'Record the credit',
    advice: 'A credit lowers what the customer owes. It moves no money.',
    card: 'payment',
    fields(order) {
      const credited = countOf(order.credits.flatMap(({ items }) => items));
      const isRequired = sumOfKind(order.charges, 'tax') > 0;
      const hint = isRequired
        ? 'With its tax.'
        : "Leave it blank for the items' price, less their share of the discounts.";
      return [
        { ...AMOUNT, isRequired, hint },
        quantities('Items', order.items, ({ id, quantity }) => quantity - (credited.get(id) ?? 0), {
          hint: 'Those that the credit is for, if any.',
        }),
        taxFields(order),
        ...reason(order),
        when('Time of the credit'),
      ];
    },
    body: CreditBody,
    sample: (order) => ({ amount: smallestAmount(order) }),
    run: (order, credit) => order.addCredit(credit),
  }),

  'remove-credit': action({
    title: 'Take the credit back',
    button: 'Yes, take it back',
    isGrave: true,
    card: 'payment',
    entry({ credits, currency }, creditId) {
      const found = credits.find(({ id }) => id === creditId);
      return found && `Credit of ${money(found.amount, currency)}`;
    },
    run: (order, _body, creditId) => order.removeCredit(creditId),
    warning: (after) => html`<p>The credit will be removed. Afterwards: ${balanceWords(after)}</p>`,
  }),
};
