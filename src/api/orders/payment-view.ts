import { ApiPropertyOptional, ApiSchema } from '@nestjs/swagger';
import type { Line } from '../../domain/order/fulfilment/shipment';
import type { OrderState } from '../../domain/order/order-state';
import { type Credit, withoutUnitNumbers } from '../../domain/order/payments/credit';
import { type Payment, PAYMENT_STATUSES, paymentOf } from '../../domain/order/payments/payment';
import {
  type Transaction,
  TRANSACTION_KINDS,
  TRANSACTION_STATUSES,
} from '../../domain/order/payments/transaction';
import { type Return, RETURN_STATUSES } from '../../domain/order/returns/return';
import type { Currency } from '../../domain/values/currency';
import { formatAmount } from '../../domain/values/money';
import type { Tax } from '../../domain/values/tax';
import type { AllOf } from '../input/fields';
import {
  Amount,
  Is,
  Many,
  MaybeText,
  OneOf,
  SignedAmount,
  Time,
  Uuid,
} from '../openapi/properties';

@ApiSchema({ name: 'Payment', description: 'Only transactions that succeeded count.' })
export class PaymentView implements AllOf<Payment> {
  @OneOf(PAYMENT_STATUSES, 'Follows from the balance and the transactions.') status!: string;
  @Amount('What is left of the authorizations.', '0.00') authorized!: string;
  @Amount('The sum of the captures.', '27.00') captured!: string;
  @Amount('The sum of the refunds.', '0.00') refunded!: string;
  @Amount('The sum of the chargebacks.', '0.00') chargedBack!: string;
  @Amount('The sum of the credits.', '0.00') credited!: string;
  @SignedAmount('What is owed, less what the shop holds. Negative where the shop owes.', '0.00')
  balance!: string;
}

@ApiSchema({ name: 'Transaction' })
export class TransactionView implements AllOf<Omit<Transaction, 'earlier'>> {
  @Uuid("The transaction's id.") id!: string;
  @OneOf(TRANSACTION_KINDS, 'It gives the direction.') kind!: string;
  @Amount('Never negative.', '27.00') amount!: string;
  @OneOf(TRANSACTION_STATUSES, 'Only one that succeeded counts.') status!: string;
  @MaybeText('Your own word for how it was paid.', 'card') method!: string | null;
  @MaybeText("The provider's id.", 'pay_7Hq2') reference!: string | null;
  @MaybeText('The id of the authorization that it draws on, or its reference until it arrives.')
  authorizationId!: string | null;
  @Time('The time of its latest notice.') occurredAt!: string;
}

@ApiSchema({ name: 'ItemQuantity' })
class CountedLineView implements AllOf<Line> {
  @Uuid("The item's id.") itemId!: string;
  @Is('integer', 'How many of it.', 1) quantity!: number;
}

@ApiSchema({ name: 'CreditedTax' })
export class TaxView implements AllOf<Omit<Tax, 'rate' | 'base' | 'jurisdiction'>> {
  @Amount('Never negative.', '0.84') amount!: string;
  @ApiPropertyOptional({
    description: 'Of a tax that was given one: its percentage.',
    example: '23',
  })
  rate?: string;
  @ApiPropertyOptional({ description: 'Likewise: the amount that it is on.', example: '3.66' })
  base?: string;
  @ApiPropertyOptional({ description: 'Likewise: where it is due.', example: 'IE' })
  jurisdiction?: string;
}

@ApiSchema({ name: 'Credit' })
export class CreditView implements AllOf<Credit> {
  @Uuid("The credit's id.") id!: string;
  @Amount('What is no longer owed, with its taxes.', '4.50') amount!: string;
  @Many(CountedLineView, 'The units that it is for, if any.') items!: readonly CountedLineView[];
  @Is('boolean', 'Whether it is for the shipping.') shipping!: boolean;
  @Amount("Their share of the order's discounts.", '0.00') discount!: string;
  @Many(TaxView, 'How much of the amount is tax.') taxes!: TaxView[];
  @MaybeText('Why.') reason!: string | null;
  @MaybeText('The id of the refund that it came with.') transactionId!: string | null;
  @Time('When it was granted.') occurredAt!: string;
}

@ApiSchema({ name: 'Return' })
export class ReturnView implements AllOf<Return> {
  @Uuid("The return's id.") id!: string;
  @Many(CountedLineView, 'What the customer sends back.') items!: readonly CountedLineView[];
  @OneOf(RETURN_STATUSES, 'The items of a cancelled one can be returned again.') status!: string;
  @MaybeText('Why.') reason!: string | null;
  @Time('When it was requested, or else received.') occurredAt!: string;
  @Time('When the goods arrived.', true) receivedAt!: string | null;
  @Time('When it was cancelled.', true) cancelledAt!: string | null;
}

export function toPaymentView(order: OrderState): PaymentView {
  const { currency } = order;
  const payment = paymentOf(order);
  return {
    status: payment.status,
    authorized: formatAmount(payment.authorized, currency),
    captured: formatAmount(payment.captured, currency),
    refunded: formatAmount(payment.refunded, currency),
    chargedBack: formatAmount(payment.chargedBack, currency),
    credited: formatAmount(payment.credited, currency),
    balance: formatAmount(payment.balance, currency),
  };
}

type Formatted<Entry> = Omit<Entry, 'amount'> & { amount: string };

export function withAmountView<Entry extends { amount: number }>(
  entry: Entry,
  currency: Currency,
): Formatted<Entry> {
  return { ...entry, amount: formatAmount(entry.amount, currency) };
}

export function toTransactionView(transaction: Transaction, currency: Currency): TransactionView {
  const { id, kind, status, method, reference, authorizationId, occurredAt } = transaction;
  const amount = formatAmount(transaction.amount, currency);
  return { id, kind, amount, status, method, reference, authorizationId, occurredAt };
}

/** Of a tax, or of any charge. */
export function withBaseView<Entry extends { amount: number; base?: number }>(
  entry: Entry,
  currency: Currency,
): Omit<Formatted<Entry>, 'base'> & Pick<TaxView, 'base'> {
  const view: Omit<Formatted<Entry>, 'base'> = withAmountView(entry, currency);
  return entry.base === undefined ? view : { ...view, base: formatAmount(entry.base, currency) };
}

type Figures = 'amount' | 'items' | 'discount' | 'taxes';

/** Of a credit, or of an event that adds or changes one. */
export function withFiguresView<Entry extends Pick<Credit, Figures>>(
  credit: Entry,
  currency: Currency,
): Omit<Entry, Figures> & Pick<CreditView, Figures> {
  return {
    ...withoutUnitNumbers(credit),
    amount: formatAmount(credit.amount, currency),
    discount: formatAmount(credit.discount, currency),
    taxes: credit.taxes.map((tax) => withBaseView(tax, currency)),
  };
}
