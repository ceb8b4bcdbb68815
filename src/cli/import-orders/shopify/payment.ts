import { oneOf } from 'ordertrail/kernel';
import type { OldOrder } from '../../../domain/order/importing/old-order';
import type { TransactionInput } from '../../../domain/order/payments/transaction';
import type { Instant } from '../../../domain/values/instant';
import type { Sum } from '../file-order';
import { decimalOf } from './bill';
import { parseAmount, type Row, withoutApostrophe } from './row';

const FINANCIAL_STATUSES = [
  'paid',
  'partially_paid',
  'partially_refunded',
  'refunded',
  'authorized',
  'pending',
  'voided',
  'expired',
  'unpaid',
] as const;

type Payment = Pick<OldOrder, 'transactions' | 'credits'>;

/** The transactions and credits that give an order the payment status that it has in the file. */
export function paymentOf(head: Row, { currency, total }: Sum, createdAt: Instant): Payment {
  const status = head.optional('Financial Status', (text) =>
    oneOf(FINANCIAL_STATUSES)(text.toLowerCase().replace(' ', '_')),
  );
  const [paidAt, cancelledAt] = [head.time('Paid at') ?? createdAt, head.time('Cancelled at')];
  const refunded = head.amount('Refunded Amount', currency);
  const payment = (kind: TransactionInput['kind'], amount = total): TransactionInput => ({
    kind,
    amount: decimalOf(amount, currency),
    method: head.text('Payment Method') ?? null,
    reference: head.text('Payment Reference') ?? null,
    occurredAt: paidAt,
  });
  const refund = {
    ...payment('refund', refunded),
    reference: null,
    occurredAt: cancelledAt ?? paidAt,
  };
  const withRefund = (...paid: TransactionInput[]): Payment => ({
    transactions: refunded > 0 ? [...paid, refund] : paid,
  });
  // A line that was removed before it was paid for stays in the total, but nobody owes it.
  const settledWith = (captured: number): Payment => ({
    ...withRefund(payment('capture', captured)),
    credits:
      captured < total
        ? [{ amount: decimalOf(total - captured, currency), occurredAt: paidAt }]
        : [],
  });

  switch (status) {
    case 'paid':
    case 'partially_refunded':
      return settledWith(total - (outstandingOf(head, { currency, total }) ?? 0));
    case 'refunded':
      if (refunded === 0 && total > 0 && !cancelledAt)
        throw head.refusal('Refunded Amount', 'is 0, but the Financial Status is refunded');
      return settledWith(Math.min(refunded, total));
    case 'partially_paid': {
      const outstanding = outstandingOf(head, { currency, total });
      if (outstanding !== undefined) return withRefund(payment('capture', total - outstanding));
      throw head.refusal(
        'Outstanding Balance',
        'is blank, and nothing else says how much was paid',
      );
    }
    case 'authorized':
      return withRefund(payment('authorization'));
    case 'pending':
      return withRefund({ ...payment('capture'), status: cancelledAt ? 'failed' : 'pending' });
    case 'voided':
    case 'expired':
      return withRefund({ ...payment('authorization'), status: 'failed' });
    default:
      return withRefund();
  }
}

/** The total less what was paid, whatever was refunded since. It is negative if more was paid. */
function outstandingOf(head: Row, { currency, total }: Sum): number | undefined {
  const outstanding = head.optional('Outstanding Balance', (cell) => {
    const text = withoutApostrophe(cell);
    return text.startsWith('-')
      ? -parseAmount(text.slice(1), currency)
      : parseAmount(text, currency);
  });
  if ((outstanding ?? 0) > total) throw head.refusal('Outstanding Balance', 'exceeds the total');
  return outstanding;
}
