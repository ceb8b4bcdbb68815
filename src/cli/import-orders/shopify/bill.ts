import { InvalidValue, wholeNumber } from 'ordertrail/kernel';
import type { ChargeInput } from '../../../domain/order/items/charges';
import type { ItemInput } from '../../../domain/order/items/rules';
import { type Currency, parseCurrency } from '../../../domain/values/currency';
import { addUp, type Decimal, formatAmount } from '../../../domain/values/money';
import { MAX_QUANTITY, type Quantity } from '../../../domain/values/quantity';
import { parseTaxRate } from '../../../domain/values/tax';
import { parseLongText, parseText } from '../../../domain/values/text';
import { Refusal, type Sum } from '../file-order';
import { TAXES } from './columns';
import { parseAmount, type Row, withoutApostrophe } from './row';

/** One item, with the figures that the order's sums are checked against. */
export interface LineItem {
  readonly row: Row;
  readonly item: ItemInput & { readonly requiresShipping: boolean };
  readonly price: number;
  readonly discount: number;
}

export function sumOf(head: Row): Sum {
  const currency = head.required('Currency', parseCurrency);
  return { currency, total: head.required('Total', (text) => parseAmount(text, currency)) };
}

export function statedSumOf(head: Row): Sum | undefined {
  try {
    return sumOf(head);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

export function decimalOf(minorUnits: number, currency: Currency): Decimal {
  return formatAmount(minorUnits, currency) as Decimal;
}

/** Nothing for a line of no units, which an edit in Shopify can leave. */
export function lineItemOf(row: Row, currency: Currency): LineItem | undefined {
  const quantity = row.required('Lineitem quantity', wholeNumber(0, MAX_QUANTITY)) as Quantity;
  if (quantity === 0) return undefined;
  const unitPrice = row.required('Lineitem price', (text) => parseAmount(text, currency));
  const [price, discount] = [unitPrice * quantity, row.amount('Lineitem discount', currency)];
  if (discount > price) throw row.refusal('Lineitem discount', 'exceeds the price of its line');
  const item = {
    productName: row.required('Lineitem name', parseLongText),
    sku: row.optional('Lineitem sku', (text) => parseText(withoutApostrophe(text))) ?? null,
    unitPrice: decimalOf(unitPrice, currency),
    quantity,
    requiresShipping: row.optional('Lineitem requires shipping', parseFlag) ?? true,
    charges:
      discount > 0 ? [{ kind: 'discount' as const, amount: decimalOf(discount, currency) }] : [],
  };
  return { row, item, price, discount };
}

/** The order's own charges. It refuses an order whose cells do not add up to its total. */
export function chargesOf(head: Row, lines: readonly LineItem[], sum: Sum): ChargeInput[] {
  const { currency, total } = sum;
  const money = (minorUnits: number): Decimal => decimalOf(minorUnits, currency);
  const [shipping, duties] = [head.amount('Shipping', currency), head.amount('Duties', currency)];
  const [tax, discounts] = [
    head.amount('Taxes', currency),
    head.amount('Discount Amount', currency),
  ];
  const prices = addUp(lines.map(({ price }) => price));
  const ofLines = addUp(lines.map(({ discount }) => discount));
  if (ofLines > discounts) {
    const fault = `is ${money(discounts)}, which is less than the lines' discounts of ${money(ofLines)}`;
    throw head.refusal('Discount Amount', fault);
  }
  // No column says whether the tax is in the prices, so the total has to tell.
  const untaxed = prices + shipping + duties - discounts;
  if (total !== untaxed && total !== untaxed + tax) {
    const withTax = tax > 0 ? ` without the taxes and ${money(untaxed + tax)} with them` : '';
    const parts = `the lines and the shipping, less the discounts, come to ${money(untaxed)}`;
    throw head.refusal('Total', `is ${money(total)}, but ${parts}${withTax}`);
  }

  const charges: ChargeInput[] = [];
  const method = head.text('Shipping Method');
  if (shipping > 0 || method)
    charges.push({ kind: 'shipping', amount: money(shipping), label: method });
  if (duties > 0) charges.push({ kind: 'fee', amount: money(duties), label: parseText('Duties') });
  const discount = discounts - ofLines;
  if (discount > 0) {
    // The subtotal is after all discounts but those on the shipping.
    const isOnShipping =
      discount <= shipping && head.amount('Subtotal', currency) === prices - ofLines;
    const target = isOnShipping ? { appliesTo: 'shipping' as const } : {};
    charges.push({
      kind: 'discount',
      amount: money(discount),
      label: head.text('Discount Code'),
      ...target,
    });
  }
  return [...charges, ...taxesOf(head, tax, tax > 0 && total === untaxed, currency)];
}

/** Each tax that the row names, and one with no name for the rest of `Taxes`. */
function taxesOf(head: Row, all: number, included: boolean, currency: Currency): ChargeInput[] {
  const named = TAXES.map((n) => ({
    label: head.text(`Tax ${n} Name`),
    amount: head.amount(`Tax ${n} Value`, currency),
  })).filter(({ label, amount }) => label ?? amount > 0);
  const rest = all - addUp(named.map(({ amount }) => amount));
  if (rest < 0) {
    const [stated, sum] = [all, all - rest].map((one) => decimalOf(one, currency));
    throw head.refusal('Taxes', `is ${stated}, but the taxes that the row names come to ${sum}`);
  }
  return [...named, ...(rest > 0 ? [{ label: undefined, amount: rest }] : [])].map(
    ({ label, amount }) => ({
      kind: 'tax',
      amount: decimalOf(amount, currency),
      label,
      included,
      rate: rateIn(label),
    }),
  );
}

/** Shopify puts the rate at the end of a tax's name, as in "BE VAT 21%". */
function rateIn(name = ''): string | undefined {
  const [, rate] = /(?<![\d.,])(\d{1,2}(?:[.,]\d+)?) ?%$/.exec(name) ?? [];
  return rate && parseTaxRate(Number(rate.replace(',', '.')).toFixed(5));
}

function parseFlag(text: string): boolean {
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  throw new InvalidValue('must be true or false');
}
