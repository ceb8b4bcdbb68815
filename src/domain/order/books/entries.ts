import { sumOf } from '../../values/money';
import { mergeTaxes, subtractTaxes } from '../../values/tax';
import { discountsOf, subtotalOf, sumOfKind, taxesOf } from '../items/pricing';
import type { OrderState } from '../order-state';
import type { Credit } from '../payments/credit';
import { noticesOf, type Transaction } from '../payments/transaction';
import { type Entry, type Figures, type NewEntry, SUMS } from './entry';

const SUM_OF_KIND = { capture: 'captured', refund: 'refunded', chargeback: 'chargedBack' } as const;

/** What a change adds to the books. It moves no earlier entry, so a closed month stays closed. */
export function entriesOfChange(before: OrderState, after: OrderState): NewEntry[] {
  if (!isSold(before)) return isSold(after) ? [{ kind: 'sale', figures: wholeOf(after) }] : [];
  if (!isSold(after)) return [{ kind: 'cancellation', figures: minus({}, wholeOf(before)) }];

  const isSameBill = before.items === after.items && before.charges === after.charges;
  const entries: NewEntry[] = [
    { kind: 'edit', figures: isSameBill ? {} : minus(billOf(after), billOf(before)) },
    ...entriesOfCredits(before.credits, after.credits),
  ];
  return entries.filter(({ figures }) => Object.keys(figures).length > 0);
}

/**
 * The entries of an order's bill and credits. Releases up to 0.3 stored none, so such an order
 * counts on the days that its state gives, until its next change stores them.
 */
export function entriesOf(order: OrderState): readonly Entry[] {
  if (order.entries.length > 0) return order.entries;
  const became = (wanted: OrderState['status']): string | undefined =>
    order.timeline.find(({ status }) => status === wanted)?.at;
  const [confirmedAt, cancelledAt] = [became('confirmed'), became('cancelled')];
  if (!confirmedAt) return [];
  const entries: Entry[] = [{ kind: 'sale', occurredAt: confirmedAt, figures: billOf(order) }];
  for (const credit of order.credits)
    entries.push({ kind: 'credit', occurredAt: credit.occurredAt, figures: creditsOf([credit]) });
  if (!cancelledAt) return entries;
  const figures = minus({}, wholeOf(order));
  return [...entries, { kind: 'cancellation', occurredAt: cancelledAt, figures }];
}

/** A transaction has an entry for each notice that changed how much of it has succeeded. */
export function entriesOfTransaction(transaction: Transaction): Entry[] {
  const { kind } = transaction;
  if (kind === 'authorization' || kind === 'void') return [];
  let booked = 0;
  return noticesOf(transaction).flatMap(({ status, amount, occurredAt }) => {
    const difference = (status === 'succeeded' ? amount : 0) - booked;
    booked += difference;
    return difference === 0
      ? []
      : { kind, occurredAt, figures: { [SUM_OF_KIND[kind]]: difference } };
  });
}

/** What each credit has gained or lost. The figures of an unchanged one are empty. */
function entriesOfCredits(before: readonly Credit[], after: readonly Credit[]): NewEntry[] {
  const former = new Map(before.map((credit) => [credit.id, [credit]]));
  const present = new Map(after.map((credit) => [credit.id, [credit]]));
  return Array.from(new Set([...present.keys(), ...former.keys()]), (id) => ({
    kind: 'credit',
    figures: minus(creditsOf(present.get(id) ?? []), creditsOf(former.get(id) ?? [])),
  }));
}

function isSold({ status }: OrderState): boolean {
  return status !== 'pending' && status !== 'cancelled';
}

function wholeOf(order: OrderState): Figures {
  return { ...billOf(order), ...creditsOf(order.credits) };
}

function billOf(order: OrderState): Figures {
  const { items, charges, total } = order;
  return withoutZeros({
    subtotal: subtotalOf(items),
    shipping: sumOfKind(charges, 'shipping'),
    fees: sumOfKind(charges, 'fee'),
    discounts: discountsOf(order),
    total,
    taxes: taxesOf(charges),
  });
}

function creditsOf(credits: readonly Credit[]): Figures {
  const creditedTaxes = mergeTaxes(credits.flatMap(({ taxes }) => taxes));
  return withoutZeros({ credited: Number(sumOf(credits)), creditedTaxes });
}

function minus(figures: Figures, less: Figures): Figures {
  return withoutZeros({
    ...Object.fromEntries(SUMS.map((name) => [name, (figures[name] ?? 0) - (less[name] ?? 0)])),
    taxes: subtractTaxes(figures.taxes ?? [], less.taxes ?? []),
    creditedTaxes: subtractTaxes(figures.creditedTaxes ?? [], less.creditedTaxes ?? []),
  });
}

function withoutZeros(figures: Figures): Figures {
  return Object.fromEntries(
    Object.entries(figures).filter(([, value]) => (Array.isArray(value) ? value[0] : value)),
  );
}
