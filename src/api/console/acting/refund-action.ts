import { Order } from '../../../domain/order/order';
import { namesSomething } from '../../../domain/order/payments/credit';
import { overpaid } from '../../../domain/order/payments/payment';
import { type Decimal, formatAmount, minorUnitsOf } from '../../../domain/values/money';
import { InvalidValue } from '../../../kernel';
import { BooleanField, List, OPTIONAL } from '../../input/fields';
import { MAX_ITEMS } from '../../../domain/order/items/item';
import { AmountField } from '../../orders/number-fields';
import { CountedLineBody, TransactionFields } from '../../orders/payment-bodies';
import { balanceWords } from '../words';
import { action } from './action';
import { goodsFields } from './credit-actions';
import { AMOUNT, type Field, smallestAmount } from './fields';
import { PARTICULARS } from './payment-actions';

/** A refund, and what it is for. The API takes that as a credit of its own. */
class RefundBody extends TransactionFields {
  @AmountField('', OPTIONAL)
  amount!: Decimal | undefined;

  @List(CountedLineBody, MAX_ITEMS, '', OPTIONAL)
  items!: CountedLineBody[] | undefined;

  @BooleanField('', false)
  shipping!: boolean | undefined;

  @BooleanField('', false)
  isGesture!: boolean | undefined;
}

const GESTURE: Field = {
  name: 'isGesture',
  label: 'A gesture of goodwill',
  type: 'checkbox',
  hint: 'It then comes on top of any later return or cancellation.',
};

function recordRefund(order: Order, body: RefundBody): void {
  const { items = [], shipping, isGesture, amount: typed, ...refund } = body;
  const { currency, transactions } = order.state;
  const named = { items, shipping, occurredAt: refund.occurredAt };
  const decimal = (amount: number): Decimal => formatAmount(amount, currency) as Decimal;
  const isKnown = transactions.some((t) => t.kind === 'refund' && t.reference === refund.reference);
  if (isKnown && (isGesture || namesSomething(named)))
    throw new InvalidValue('is that of a refund which is recorded already', 'reference');
  if (isGesture && !typed) throw new InvalidValue('is required for a gesture', 'amount');

  const paid = typed ? minorUnitsOf(typed, currency, 'amount') : Infinity;
  let worth = Infinity;
  if (namesSomething(named)) {
    const copy = Order.fromMemento(order.memento);
    copy.addCredit(named);
    worth = copy.state.credits.at(-1)!.amount;
    order.addCredit(paid < worth ? { ...named, amount: typed } : named);
  }
  const beyond = paid - (worth === Infinity ? 0 : worth);
  if (isGesture && beyond > 0)
    order.addCredit({ amount: decimal(beyond), occurredAt: refund.occurredAt });

  const owed = Math.min(worth, Number(overpaid(order.state)));
  if (!typed && owed === 0)
    throw new InvalidValue('is required, as the shop owes nothing', 'amount');
  order.recordTransaction({ ...refund, kind: 'refund', amount: typed ?? decimal(owed) });
}

export const REFUND_ACTION = action({
  title: 'Record a refund',
  button: 'Record the refund',
  advice: 'For money that has been paid back elsewhere. None is sent from here.',
  card: 'payment',
  fields: (order) => [
    ...(order.status === 'cancelled' || order.isDeleted
      ? []
      : [
          ...goodsFields(
            order,
            'What is it for?',
            'What you choose is credited with the refund. Choose nothing if the shop owes the money already, or if you will record the cancellation or the credit later.',
          ),
          GESTURE,
        ]),
    {
      ...AMOUNT,
      isRequired: false,
      hint: `${balanceWords(order)} Blank means the value of what you chose, or else what the shop owes.`,
    },
    ...PARTICULARS,
  ],
  body: RefundBody,
  sample: (order) => ({ amount: smallestAmount(order) }),
  run: recordRefund,
});
