import { isDeepStrictEqual } from 'node:util';
import type { Charge } from '../../domain/order/items/pricing';
import type { OrderState } from '../../domain/order/order-state';
import type { Currency } from '../../domain/values/currency';
import { type Html, html } from '../../http/pages/html';
import { money } from '../words';
import { excerpt, MAX_NAMED, sentence, someOf } from './phrases';

/** Charges have no ids, so each new one stands for the old one that is most like it. */
const LIKENESSES: ((charge: Charge) => string)[] = [
  (charge) => JSON.stringify(charge),
  ({ kind, label, rate, itemId }) => JSON.stringify([kind, label, rate, itemId]),
  ({ kind }) => kind,
];

export function chargeWords(before: OrderState, { charges, total, currency }: OrderState): Html {
  let gone = before.charges;
  const formers: (Charge | undefined)[] = [];
  for (const likenessOf of LIKENESSES) {
    // Each list has its earliest place last, from where it is taken.
    const places = new Map<string, number[]>();
    for (const [place, charge] of [...gone.entries()].reverse()) {
      const likeness = likenessOf(charge);
      if (!places.get(likeness)?.push(place)) places.set(likeness, [place]);
    }
    const matched = new Set<number>();
    charges.forEach((charge, place) => {
      const found = formers[place] ? undefined : places.get(likenessOf(charge))?.pop();
      if (found === undefined) return;
      formers[place] = gone[found];
      matched.add(found);
    });
    gone = gone.filter((_, place) => !matched.has(place));
  }

  // Thousands of charges can change at once, and only the first few are put into words.
  const clauses = [
    ...charges.flatMap((charge, place) => {
      const former = formers[place];
      if (!former) return () => html`added ${described(charge, currency)}`;
      return isDeepStrictEqual(former, charge) ? [] : () => changed(former, charge, currency);
    }),
    ...gone.map((charge) => () => html`removed ${described(charge, currency)}`),
  ];
  if (!clauses[0]) return html`Set the charges, with no change to any of them`;
  const named = clauses.slice(0, MAX_NAMED).map((inWords) => inWords());
  const changes = sentence(someOf(named, 'change', clauses.length));
  return html`${changes}, for a total of ${money(total, currency)}`;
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
