import { InvalidValue } from 'ordertrail/kernel';
import { BooleanField, OPTIONAL, TextField } from '../../api/input/fields';
import { AmountField, QuantityField, RateField } from '../../api/orders/number-fields';
import { LONG } from '../../api/orders/order-bodies';
import type { ItemChargeInput } from '../../domain/order/items/charges';
import type { ItemInput } from '../../domain/order/items/rules';
import type { OrderState } from '../../domain/order/order-state';
import { countUnits } from '../../domain/order/shares/units';
import { type Portion, Valuation } from '../../domain/order/shares/valuation';
import { type Decimal, formatAmount, minorUnitsOf } from '../../domain/values/money';
import type { Quantity } from '../../domain/values/quantity';
import type { Text } from '../../domain/values/text';
import type { Field } from './fields';

// The item that the forms for an edit and for an exchange add.

export class NewItemBody {
  @TextField('', '', { ...OPTIONAL, ...LONG }) productName: Text | undefined;
  @TextField('', '', OPTIONAL) sku: Text | undefined;
  @QuantityField('', OPTIONAL) quantity: Quantity | undefined;
  @AmountField('', OPTIONAL) unitPrice: Decimal | undefined;
  @AmountField('', OPTIONAL) discount: Decimal | undefined;
  @AmountField('', OPTIONAL) tax: Decimal | undefined;
  @RateField(OPTIONAL) rate: string | undefined;
  @TextField('', '', OPTIONAL) jurisdiction: Text | undefined;
  @BooleanField('', false) included: boolean | undefined;
  @BooleanField('', false) isDownload: boolean | undefined;
}

export function newItemFields({ charges }: OrderState, isExchange: boolean): Field[] {
  const isTaxIncluded = charges.some(({ kind, included }) => kind === 'tax' && included);
  const free = isExchange
    ? 'The goods that come back are credited, so a replacement then costs nothing.'
    : 'Type 0 if it is free.';
  return [
    { name: 'productName', label: 'New item', isRequired: isExchange },
    { name: 'sku', label: 'Its SKU' },
    {
      name: 'quantity',
      label: 'Its quantity',
      type: 'quantity',
      hint: 'Blank means as many as you chose above, or else 1.',
    },
    {
      name: 'unitPrice',
      label: 'Its unit price',
      type: 'amount',
      hint: `Leave this and the rest blank, and it gets the price, discounts and taxes of the item that it replaces. ${free}`,
    },
    { name: 'discount', label: 'Its discount', type: 'amount', hint: 'For all units together.' },
    { name: 'tax', label: 'Its tax', type: 'amount', hint: 'For all units together.' },
    { name: 'rate', label: 'Its tax rate', hint: 'A percentage, such as 19 or 5.5.' },
    { name: 'jurisdiction', label: 'Its tax jurisdiction', hint: 'Such as DE.' },
    {
      name: 'included',
      label: 'The tax is in the price already',
      type: 'checkbox',
      suggested: isTaxIncluded ? 'yes' : '',
    },
    { name: 'isDownload', label: 'It needs no shipping', type: 'checkbox' },
  ];
}

/** `replaced` are the units that the same form cancels or takes back. */
export function newItemOf(
  body: NewItemBody,
  replaced: readonly Portion[],
  order: OrderState,
): ItemInput {
  const { productName, sku = null, unitPrice, discount, tax, rate, jurisdiction } = body;
  if (!productName) throw new InvalidValue('needs a name', 'productName');
  const [only, another] = replaced;
  const count = only && !another ? countUnits(only.units) : undefined;
  const quantity = (body.quantity ?? count ?? 1) as Quantity;
  const item = { productName, sku, quantity, ...(body.isDownload && { requiresShipping: false }) };
  if (unitPrice) return { ...item, unitPrice, charges: typedCharges(body, quantity, order) };
  if (discount ?? tax ?? rate ?? jurisdiction)
    throw new InvalidValue('is required once you type a discount or a tax', 'unitPrice');
  if (only && quantity === count) return { ...termsOf(only, order), ...item };
  throw new InvalidValue('is required, unless it replaces as many units of one item', 'unitPrice');
}

function typedCharges(body: NewItemBody, quantity: number, order: OrderState): ItemChargeInput[] {
  const { discount, tax, rate, jurisdiction, included } = body;
  const units = (name: 'unitPrice' | 'discount' | 'tax'): number =>
    body[name] ? minorUnitsOf(body[name], order.currency, name) : 0;
  const net = units('unitPrice') * quantity - units('discount');
  const base = included ? net - units('tax') : net;
  if (base < 0) throw new InvalidValue('must not exceed the price', net < 0 ? 'discount' : 'tax');
  if (!tax && (rate ?? jurisdiction))
    throw new InvalidValue('is required, as you have described a tax', 'tax');
  const ofTax = { rate, jurisdiction, included, base: decimal(base, order) };
  return [
    ...(discount ? [{ kind: 'discount' as const, amount: discount }] : []),
    ...(tax ? [{ kind: 'tax' as const, amount: tax, ...ofTax }] : []),
  ];
}

/** With these, a new item is worth exactly as much as the units that it replaces. */
function termsOf(
  { item, units }: Portion,
  order: OrderState,
): Pick<ItemInput, 'unitPrice' | 'charges' | 'requiresShipping'> {
  const charges = new Valuation(order)
    .partsOf(item, units)
    .filter(({ amount, base }) => amount + base > 0)
    .map(({ index, amount, base }) => {
      const { kind, label, included, rate, jurisdiction } = order.charges[index]!;
      const ofTax = { rate, jurisdiction, base: base > 0 ? decimal(base, order) : undefined };
      return { kind, label, included, amount: decimal(amount, order), ...ofTax };
    });
  const { unitPrice, requiresShipping } = item;
  return {
    unitPrice: decimal(unitPrice, order),
    charges,
    ...(requiresShipping !== undefined && { requiresShipping }),
  };
}

function decimal(minorUnits: number, { currency }: OrderState): Decimal {
  return formatAmount(minorUnits, currency) as Decimal;
}
