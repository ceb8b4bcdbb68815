import { InvalidValue } from 'ordertrail/kernel';
import type { Currency } from '../../values/currency';
import { inEach } from '../../values/fields';
import { type Decimal, formatAmount, minorUnitsOf } from '../../values/money';
import { isShared } from '../shares/shares';
import type { Item } from './item';
import { type Charge, lowersPrices, priceOf, sumOfKind } from './pricing';

/** Of the order as a whole. Its items' own charges come on top. */
export const MAX_CHARGES = 200;
export const MAX_ITEM_CHARGES = 20;
export const MAX_ALL_CHARGES = 6000;

export interface ChargeInput extends Partial<Omit<Charge, 'amount' | 'base'>> {
  readonly kind: Charge['kind'];
  readonly amount: Decimal;
  readonly base?: Decimal;
}

/** A tax or a discount that is sent with its item. */
export type ItemChargeInput = Omit<ChargeInput, 'itemId' | 'appliesTo'>;

type ChargedItem = Pick<Item, 'id' | 'unitPrice' | 'quantity'>;

/** Refuses a charge that names what the order lacks, and a discount that exceeds what it names. */
export function chargesOf(
  input: readonly ChargeInput[],
  items: readonly ChargedItem[],
  currency: Currency,
): Charge[] {
  const charges = inEach('charges', input, (charge) => chargeOf(charge, currency));
  if (charges.filter(({ itemId }) => !itemId).length > MAX_CHARGES) {
    throw new InvalidValue(`must have at most ${MAX_CHARGES} entries with no itemId`, 'charges');
  }
  const undiscounted = new Map(items.map((item) => [item.id, priceOf(item)]));
  if (charges.some(({ kind }) => kind === 'shipping'))
    undiscounted.set('shipping', sumOfKind(charges, 'shipping'));

  inEach('charges', charges, (charge) => {
    const named = charge.itemId ?? charge.appliesTo;
    if (!named) return;
    const left = undiscounted.get(named);
    if (left === undefined) {
      throw charge.itemId
        ? new InvalidValue("must be the id of one of the order's items", 'itemId')
        : new InvalidValue('needs a charge of the kind shipping in the list', 'appliesTo');
    }
    if (!lowersPrices(charge)) return;
    if (charge.amount > left) {
      const price = `the price of ${charge.itemId ? 'its item' : 'the shipping'}`;
      const fault = `must be at most ${formatAmount(left, currency)}, which is what is left of ${price}`;
      throw new InvalidValue(fault, 'amount');
    }
    undiscounted.set(named, left - charge.amount);
  });
  return charges;
}

export function ownChargesOf(
  input: readonly ItemChargeInput[],
  item: ChargedItem,
  currency: Currency,
): Charge[] {
  const named = input.map((charge) => ({ ...charge, itemId: item.id }));
  return chargesOf(named, [item], currency);
}

export function checkChargeCount(count: number): void {
  if (count <= MAX_ALL_CHARGES) return;
  throw new InvalidValue(`would give the order more than ${MAX_ALL_CHARGES} in all`, 'charges');
}

function chargeOf(input: ChargeInput, currency: Currency): Charge {
  const { kind, label = null, included = false, rate, base, jurisdiction } = input;
  const { itemId, appliesTo } = input;
  const charge = { kind, amount: minorUnitsOf(input.amount, currency, 'amount'), label, included };
  const ofTax = {
    ...(rate && { rate }),
    ...(base && { base: minorUnitsOf(base, currency, 'base') }),
    ...(jurisdiction && { jurisdiction }),
  };
  const [taxField] = Object.keys(ofTax);
  if (taxField && kind !== 'tax') throw new InvalidValue('is only for a tax', taxField);

  const target = { ...(itemId && { itemId }), ...(appliesTo && { appliesTo }) };
  const [targetField, another] = Object.keys(target);
  if (another) throw new InvalidValue(`cannot be given together with ${targetField}`, another);
  if (targetField && !isShared(charge))
    throw new InvalidValue('is only for a tax or a discount', targetField);
  return { ...charge, ...ofTax, ...target };
}
