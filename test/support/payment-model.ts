// The rules of money, sharing no code with the product. They take an order's books: `total`,
// `isCancelled`, `credits` and `transactions`, with amounts in `cents`.

const sum = (entries) => entries.reduce((all, { cents }) => all + cents, 0);
const all = ({ transactions }, kind, status = 'succeeded') =>
  transactions.filter((one) => one.kind === kind && one.status === status);

const held = (books) =>
  sum(all(books, 'capture')) - sum(all(books, 'refund')) - sum(all(books, 'chargeback'));
const balanceOf = (books) => (books.isCancelled ? 0 : leftToCredit(books)) - held(books);

const leftToCredit = ({ total, credits }) => Math.max(0, total - sum(credits));

/** The credits of refunds make way for another. */
export const roomForCredit = ({ total, credits }) =>
  total - sum(credits.filter((one) => !one.isOfRefund));

export const isUnsettled = (books) =>
  balanceOf(books) < 0 || books.transactions.some(({ status }) => status === 'pending');

export const leftToRefund = (books) =>
  sum(all(books, 'capture')) - sum(all(books, 'refund')) - sum(all(books, 'refund', 'pending'));

/** The credit that a further refund brings. */
export function goodwillOf(books, cents) {
  if (books.isCancelled) return 0;
  const due = Math.max(0, -balanceOf(books) - sum(all(books, 'refund', 'pending')));
  return Math.min(Math.max(0, cents - due), leftToCredit(books));
}

/** The credits after a change, of which none names anything. */
export function settledCredits(before, after, hasRefundFailed) {
  if (after.isCancelled) return [];
  let { credits } = after;
  const shrink = (by, ofRefunds) => {
    for (const credit of credits
      .toReversed()
      .filter((one) => Boolean(one.isOfRefund) === ofRefunds)) {
      const less = Math.max(0, Math.min(by, credit.cents));
      credit.cents -= less;
      by -= less;
    }
    credits = credits.filter(({ cents }) => cents > 0);
  };
  const owing = (books) =>
    Math.max(
      0,
      held(books) - sum(all(books, 'refund', 'pending')) - books.total + sum(books.credits),
    );
  shrink(roomForCredit(before) - roomForCredit(after), true);
  if (!hasRefundFailed) shrink(owing({ ...after, credits }) - owing(before), true);
  for (const ofRefunds of [true, false]) shrink(sum(credits) - after.total, ofRefunds);
  return credits;
}

export function expectedPayment(books) {
  const draws = [...all(books, 'capture'), ...all(books, 'void')];
  const rests = all(books, 'authorization').map(({ id, cents }) => ({
    cents: Math.max(0, cents - sum(draws.filter((one) => one.authorizationId === id))),
  }));
  const cents = {
    authorized: sum(rests),
    captured: sum(all(books, 'capture')),
    refunded: sum(all(books, 'refund')),
    chargedBack: sum(all(books, 'chargeback')),
    credited: sum(books.credits),
    balance: balanceOf(books),
  };
  const { authorized, captured, refunded, balance } = cents;
  const waiting = [...all(books, 'authorization', 'pending'), ...all(books, 'capture', 'pending')];
  const fits = {
    none: books.transactions.length === 0,
    refund_due: balance < 0,
    charged_back: balance > 0 && all(books, 'chargeback').length > 0,
    authorized: balance > 0 && authorized >= balance,
    pending: balance > 0 && waiting.length > 0,
    partially_paid: balance > 0 && held(books) > 0,
    unpaid: balance > 0,
    refunded: refunded > 0 && held(books) === 0,
    partially_refunded: refunded > 0,
    voided: books.isCancelled && captured === 0,
    paid: true,
  };
  return {
    status: Object.keys(fits).find((status) => fits[status]),
    ...Object.fromEntries(Object.entries(cents).map(([name, n]) => [name, (n / 100).toFixed(2)])),
  };
}
