import { taxesOf } from '../../domain/order/items/pricing';
import type { OrderState } from '../../domain/order/order-state';
import { MAX_CREDITED_TAXES } from '../../domain/order/payments/credit';
import { hasUncreditedShipping } from '../../domain/order/payments/credit-rules';
import { CreditedUnits } from '../../domain/order/payments/credited-units';
import { countUnits, firstUnits } from '../../domain/order/shares/units';
import { type Part as ChargePart, Valuation } from '../../domain/order/shares/valuation';
import { sumOf } from '../../domain/values/money';
import { CreditBody } from '../../api/orders/payment-bodies';
import { html } from '../../http/pages/html';
import { balanceWords, money, taxWords } from '../words';
import { action } from './action';
import { AMOUNT, type Group, type Part, quantities, reason, smallestAmount, when } from './fields';

/** Asks which units, and whether the shipping, something is for. It shows what each is worth. */
export function goodsFields(order: OrderState, label: string, hint: string): Part[] {
  const valuation = new Valuation(order);
  const credited = new CreditedUnits(order, valuation);
  const words = (value: number, tax: number | bigint | undefined): string =>
    money(value, order.currency) +
    (tax === undefined ? '' : `, of which ${money(tax, order.currency)} is tax`);
  const isTax = ({ index, amount, base }: ChargePart): boolean =>
    amount + base > 0 && order.charges[index]!.kind === 'tax';

  const items = quantities(label, order.items, (item) => countUnits(credited.uncredited(item)), {
    hint,
    // `worthOf` would also list each of 200 taxes for each of 2,000 items, and only their sum is shown.
    hintOf(item) {
      const units = firstUnits(credited.uncredited(item), 1);
      const parts = valuation.partsOf(item, units);
      const { discount, tax, taxOnTop } = valuation.sumsOf(parts);
      const value = item.unitPrice * countUnits(units) - discount + taxOnTop;
      return `Each is worth ${words(value, parts.some(isTax) ? tax : undefined)}.`;
    },
  });
  if (!hasUncreditedShipping(order)) return [items];
  const { value, taxes } = valuation.worthOf([], true);
  const worth = `It is worth ${words(value, taxes[0] && sumOf(taxes))}.`;
  return [items, { name: 'shipping', label: 'The shipping', type: 'checkbox', hint: worth }];
}

function taxFields({ charges }: OrderState): Group {
  const taxes = taxesOf(charges).slice(0, MAX_CREDITED_TAXES);
  return {
    name: 'taxes',
    label: 'Tax in the amount',
    hint: 'Leave these blank, and the tax is worked out. Type 0 for a credit with no tax.',
    members: taxes.map(({ rate, jurisdiction }, n) => ({
      name: `taxes.${rate && !jurisdiction ? rate : `no-${n}`}`,
      label: `Tax${taxWords({ rate, jurisdiction })}`,
      type: 'amount',
      toEntry: (amount) => ({ rate, jurisdiction, amount }),
    })),
  };
}

export const CREDIT_ACTIONS = {
  credit: action({
    title: 'Record a credit',
    button: 'Record the credit',
    advice: 'A credit lowers what the customer owes. It moves no money.',
    card: 'payment',
    fields: (order) => [
      ...goodsFields(order, 'Items', 'Those that the credit is for, if any.'),
      {
        ...AMOUNT,
        isRequired: false,
        hint: 'With its tax. Blank means the value of what you chose.',
      },
      taxFields(order),
      ...reason(order),
      when('Time of the credit'),
    ],
    body: CreditBody,
    sample: (order) => ({ amount: smallestAmount(order) }),
    // To the order, an empty list would mean that the credit has no tax.
    run: (order, { taxes, ...credit }) =>
      order.addCredit(taxes?.[0] ? { ...credit, taxes } : credit),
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
