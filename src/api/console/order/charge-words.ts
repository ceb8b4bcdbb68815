import { isDeepStrictEqual } from 'node:util';
import type { Charge } from '../../../domain/order/items/pricing';
import type { OrderState } from '../../../domain/order/order-state';
import type { Currency } from '../../../domain/values/currency';
import { type Html, html } from '../../pages/html';
import { money } from '../words';
import { excerpt, sentence, someOf } from './phrases';

/** Charges have no ids, so each new one stands for the old one that is most like it. */
const LIKENESSES: ((charge: Charge) => string)[] = [
  (charge) => JSON.stringify(charge),
  ({ kind, label, rate, itemId }) => JSON.stringify([kind, label, rate, itemId]),
  ({ kind }) => kind,
];

export function chargeWords(before: OrderState, { charges, total, currency }: OrderState): Html {
  const gone = [...before.charges];
  const formers: (Charge | undefined)[] = [];
  for (const likenessOf of LIKENESSES) {
    const likenesses = gone.map(likenessOf);
    charges.forEach((charge, place) => {
      const found = formers[place] ? -1 : likenesses.indexOf(likenessOf(charge));
      if (found < 0) return;
      likenesses.splice(found, 1);
      [formers[place]] = gone.splice(found, 1);
    });
  }

  const clauses = [
    ...charges.flatMap((charge, place) => {
      const former = formers[place];
      if (!former) return html`added ${described(charge, currency)}`;
      return isDeepStrictEqual(former, charge) ? [] : changed(former, charge, currency);
    }),
    ...gone.map((charge) => html`removed ${described(charge, currency)}`),
  ];
  if (!clauses[0]) return html`Set the charges, with no change to any of them`;
  return html`${sentence(someOf(clauses, 'change'))}, for a total of ${money(total, currency)}`;
}

function described(charge: Charge, currency: Currency): Html {
  const article = charge.kind === 'fee' || charge.kind === 'discount' ? 'a ' : '';
  return html`${article}${charge.kind} of ${figures(charge, currency)}`;
}

function changed(was: Charge, now: Charge, currency: Currency): Html {
  return html`changed the ${now.kind} from ${figures(was, currency)} to ${figures(now, currency)}`;
}

function figures(charge: Charge, currency: Currency): Html {
  const { amount, rate, jurisdiction, base, itemId, appliesTo, included, label } = charge;
  const words = [
    money(amount, currency),
    rate && `at ${rate}%`,
    jurisdiction && `in ${jurisdiction}`,
    base !== undefined && `on ${money(base, currency)}`,
    itemId ? 'for one item' : appliesTo && 'for the shipping',
    included && 'in the prices',
  ];
  return html`${words.filter(Boolean).join(' ')}${label && html` (${excerpt(label)})`}`;
}
