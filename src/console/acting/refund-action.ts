import { InvalidValue } from 'ordertrail/kernel';
import { MAX_ITEMS } from '../../domain/order/items/item';
import { Order } from '../../domain/order/order';
import type { OrderState } from '../../domain/order/order-state';
import { type CreditInput, namesSomething } from '../../domain/order/payments/credit';
import { overpaid } from '../../domain/order/payments/payment';
import { type Decimal, formatAmount, minorUnitsOf } from '../../domain/values/money';
import { BooleanField, List, OPTIONAL } from '../../api/input/fields';
import { AmountField } from '../../api/orders/number-fields';
import { CountedLineBody, TransactionFields } from '../../api/orders/payment-bodies';
import { balanceWords, money } from '../words';
import { action } from './action';
import { goodsFields } from './credit-actions';
import { AMOUNT, type Field, smallestAmount } from './fields';
import { knownReference, PARTICULARS } from './payment-actions';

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
  hint: 'A later return or cancellation then comes on top of it, up to the total.',
};

function recordRefund(order: Order, body: RefundBody): void {
  const { items = [], shipping, isGesture, amount: typed, ...refund } = body;
  const { currency } = order.state;
  const { occurredAt } = refund;
  const decimal = (amount: number): Decimal => formatAmount(amount, currency) as Decimal;
  const paid = typed ? minorUnitsOf(typed, currency, 'amount') : undefined;
  const goods = { items, shipping, occurredAt };
  if (isGesture || namesSomething(goods)) checkNotCreditedYet(order.state, body, paid);
  if (isGesture && paid === undefined)
    throw new InvalidValue('is required for a gesture', 'amount');

  const value = namesSomething(goods) ? valueOf(order, goods) : undefined;
  if (value !== undefined)
    order.addCredit((paid ?? value) < value ? { ...goods, amount: typed } : goods);
  const beyond = (paid ?? 0) - (value ?? 0);
  if (isGesture && beyond > 0) order.addCredit({ amount: decimal(beyond), occurredAt });

  const owed = Math.min(value ?? Infinity, Number(overpaid(order.state)));
  if (!typed && owed === 0)
    throw new InvalidValue('is required, as the shop owes nothing', 'amount');
  order.recordTransaction({ ...refund, kind: 'refund', amount: typed ?? decimal(owed) });
}

function valueOf(order: Order, goods: CreditInput): number {
  const copy = Order.fromMemento(order.memento);
  copy.addCredit(goods);
  return copy.state.credits.at(-1)!.amount;
}

/** A clerk who refunds a lamp that is credited already would name the lamp, and credit another. */
function checkNotCreditedYet(order: OrderState, { reference }: RefundBody, paid = 0): void {
  if (order.transactions.some((one) => one.kind === 'refund' && one.reference === reference)) {
    const fault =
      'is that of a refund which is recorded already. To say what it was for, record a credit';
    throw new InvalidValue(fault, 'reference');
  }
  const owed = overpaid(order);
  if (owed === 0n || paid > owed) return;
  throw new InvalidValue(
    `must be more than the ${money(owed, order.currency)} that the shop owes already, if the ` +
      'refund is also for something else. To pay what is owed, choose nothing above',
    'amount',
  );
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
  doubt: (after, before, { reference }) =>
    knownReference(after, before, { kind: 'refund', reference }),
});
