import { hash } from 'node:crypto';
import type { Charge } from '../../domain/order/items/pricing';
import type { Order } from '../../domain/order/order';
import type { OrderState } from '../../domain/order/order-state';
import { formatAmount } from '../../domain/values/money';
import { toProblem } from '../../http/problem-filter';
import { Field as BodyField, OPTIONAL } from '../../api/input/fields';
import { Validated } from '../../api/input/validation.pipe';
import { ChargesBody } from '../../api/orders/charge-bodies';
import { toChargeViews } from '../../api/orders/order-view';
import { Problem } from '../../http/problem';
import { namesOf } from '../item-names';
import { CHARGE_WORDS, chargeName } from '../words';
import { action } from './action';
import { AMOUNT, type Choice, type Field, type Group, nameOf, when } from './fields';

/** A form may send only so many fields, and each charge takes up to four of them. */
const MAX_CHARGES_IN_FORM = 500;

/** The API's own body checks these, once they are put together as its list. */
const AsTyped = (): PropertyDecorator => BodyField((input) => input, OPTIONAL);

type Figure = readonly [index: number, amount: unknown];

class ChargesFormBody {
  @AsTyped() amounts: Figure[] | undefined;
  @AsTyped() bases: Figure[] | undefined;
  @AsTyped() kind: unknown;
  @AsTyped() amount: unknown;
  @AsTyped() on: unknown;
  @AsTyped() label: unknown;
  @AsTyped() rate: unknown;
  @AsTyped() base: unknown;
  @AsTyped() jurisdiction: unknown;
  @AsTyped() included: unknown;
  @AsTyped() occurredAt: unknown;
}

/**
 * Names each charge's fields by what the charge is. By its place, an amount that was typed before a
 * colleague changed the list would come back in the field of another charge.
 */
function keysOf(charges: readonly Charge[]): string[] {
  const counts = new Map<string, number>();
  return charges.map(({ kind, label, included, rate, jurisdiction, itemId, appliesTo }) => {
    const what = JSON.stringify([kind, label, included, rate, jurisdiction, itemId, appliesTo]);
    counts.set(what, (counts.get(what) ?? 0) + 1);
    return `${hash('sha256', what).slice(0, 10)}-${counts.get(what)}`;
  });
}

function figures(order: OrderState, name: 'amount' | 'base'): Group['members'] {
  const keys = keysOf(order.charges);
  const member = (charge: Charge, index: number): Group['members'] => {
    const figure = charge[name];
    if (figure === undefined) return [];
    const label = chargeName(charge, namesOf(order.items)).join('');
    const stored = formatAmount(figure, order.currency);
    const toEntry = (typed: unknown): Figure => [index, typed];
    return [{ name: `${name}s.${keys[index]}`, label, type: 'amount', stored, toEntry }];
  };
  return order.charges.flatMap(member);
}

function newChargeFields({ items }: OrderState): Field[] {
  const goods = items.map((item): Choice => [item.id, nameOf(item, items)]);
  return [
    { name: 'kind', label: 'Add a charge', choices: Object.entries(CHARGE_WORDS) },
    { ...AMOUNT, label: 'Its amount', isRequired: false },
    { name: 'label', label: 'Its label' },
    {
      name: 'on',
      label: 'What it is on',
      hint: 'For a tax or a discount that is not on the whole order.',
      choices: [['shipping', 'The shipping'], ...goods],
    },
    { name: 'rate', label: 'Its tax rate', hint: 'A percentage, such as 19 or 5.5.' },
    { name: 'base', label: 'Its tax base', type: 'amount' },
    { name: 'jurisdiction', label: 'Its tax jurisdiction', hint: 'Such as DE.' },
    { name: 'included', label: 'It is in the prices already', type: 'checkbox' },
  ];
}

function correctCharges(order: Order, body: ChargesFormBody): void {
  const { amounts = [], bases = [], on, occurredAt, ...typed } = body;
  const [stored, baseAt] = [
    toChargeViews(order.state.charges, order.state.currency),
    new Map(bases),
  ];
  const kept = amounts.map(([n, amount]) => ({ ...stored[n], amount, base: baseAt.get(n) }));
  const target = on === 'shipping' ? { appliesTo: on } : { itemId: on };
  const added = on || Object.keys(typed).length > 0 ? [{ ...typed, ...target }] : [];
  try {
    const input = { charges: [...kept, ...added], occurredAt };
    const pipe = new Validated();
    const parsed = pipe.transform(input, { type: 'body', metatype: ChargesBody }) as ChargesBody;
    order.setCharges(parsed.charges, parsed);
  } catch (error) {
    const { errors } = toProblem(error).extra;
    if (!errors) throw error;
    const keys = keysOf(order.state.charges);
    const keptKeys = amounts.map(([n]) => keys[n]!);
    throw Problem.invalid(...errors.map((one) => ({ ...one, field: inForm(one.field, keptKeys) })));
  }
}

/** The form's name for a field of the API's list, which has the kept charges and then the new one. */
function inForm(field: string, keptKeys: readonly string[]): string {
  const [, place, name] = /^charges\[(\d+)\]\.(\w+)$/.exec(field) ?? [];
  if (!name) return field === 'charges' ? 'amounts' : field;
  const key = keptKeys[Number(place)];
  if (key) return `${name === 'base' ? 'bases' : 'amounts'}.${key}`;
  return name === 'itemId' || name === 'appliesTo' ? 'on' : name;
}

export const CHARGES_ACTION = action({
  title: 'Correct the charges',
  button: 'Save the charges',
  advice:
    'Cancelling an item lowers its tax and its discounts by itself, so they need no correction.',
  card: 'items',
  fields: (order) => [
    {
      name: 'amounts',
      label: 'Charges',
      hint: 'Clear an amount to remove its charge.',
      members: figures(order, 'amount'),
    },
    { name: 'bases', label: 'What the taxes were charged on', members: figures(order, 'base') },
    ...newChargeFields(order),
    when('Time of the correction'),
  ],
  body: ChargesFormBody,
  sample: ({ charges }) =>
    charges.length > MAX_CHARGES_IN_FORM ? 'It has too many charges for a form: use the API.' : {},
  run: correctCharges,
});
