import { cents, sum } from './random-sales';

// The rules of shares and credits, sharing no code with the product. The model does not round, so
// it agrees with the product to within a few cents. It reads orders as the API shows them.

/** Each item's `discount` and `tax`, for an order whose charges have not been replaced. */
export function expectedShares({ items, charges }) {
  const amountsOf = (kind) =>
    charges.filter((one) => one.kind === kind).map((one) => cents(one.amount));
  const line = (id, net) => ({ id, price: net, net, discount: 0, tax: 0 });
  const goods = items.map(({ id, total }) => line(id, cents(total)));
  const extras = [
    line('shipping', sum(amountsOf('shipping'))),
    line('fees', sum(amountsOf('fee'))),
  ];
  const netOf = (lines) => sum(lines.map(({ net }) => net));
  const spread = (kind, amount, lines) => {
    const weights = lines.map((one) => (netOf(lines) > 0.01 ? one.net : one.price));
    lines.forEach((one, n) => {
      const share = amount && (amount * weights[n]) / sum(weights);
      one[kind] += share;
      if (kind === 'discount') one.net -= share;
    });
  };

  const isOwn = (charge) => Boolean(charge.itemId ?? charge.appliesTo);
  for (const kind of ['discount', 'tax']) {
    const ofKind = charges.filter((charge) => charge.kind === kind);
    for (const charge of ofKind.toSorted((a, b) => Number(isOwn(b)) - Number(isOwn(a)))) {
      const amount = cents(charge.amount);
      const own = [...goods, ...extras].filter(
        ({ id }) => id === (charge.itemId ?? charge.appliesTo),
      );
      if (own[0]) spread(kind, amount, own);
      else if (kind === 'discount') {
        const onGoods = Math.min(amount, netOf(goods));
        spread(kind, onGoods, goods);
        spread(kind, Math.min(amount - onGoods, netOf(extras)), extras);
      } else {
        const base = charge.base ? cents(charge.base) : (100 * amount) / Number(charge.rate);
        const taxed = base + (charge.included ? amount : 0);
        const all = [...goods, ...extras];
        const isAlone = Math.abs(taxed - netOf(goods)) < Math.abs(taxed - netOf(all)) - 0.01;
        spread(kind, amount, isAlone ? goods : all);
      }
    }
  }
  return goods;
}

/** What one unit of an item is worth, by the shares that it shows. */
export function unitValue({ items, charges }, itemId) {
  const { total, discount, tax, quantity } = items.find(({ id }) => id === itemId);
  const isOnTop = charges.some(({ kind, included }) => kind === 'tax' && !included);
  return (cents(total) - cents(discount) + (isOnTop ? cents(tax) : 0)) / quantity;
}

const creditsOf = ({ credits }, ofRefunds) =>
  sum(
    credits
      .filter((one) => Boolean(one.transactionId) === ofRefunds)
      .map((one) => cents(one.amount)),
  );

/** What the shop holds once its pending refunds are through. */
function held({ transactions }) {
  const signOf = ({ kind, status }) => {
    if (kind === 'refund') return status === 'failed' ? 0 : -1;
    return status === 'succeeded' ? ({ capture: 1, chargeback: -1 }[kind] ?? 0) : 0;
  };
  return sum(transactions.map((one) => signOf(one) * cents(one.amount)));
}
const refunding = ({ transactions }) =>
  -held({ transactions: transactions.filter((t) => t.kind === 'refund') });

/** The sums of the order's own credits and of its refunds', after a request that was accepted. */
export function expectedCredits(before, [method, path, body], after) {
  if (after.status === 'cancelled') return { own: 0, ofRefunds: 0 };
  const total = cents(after.total);
  let [own, ofRefunds] = [creditsOf(before, false), creditsOf(before, true)];
  const owing = (order) => Math.max(0, held(order) - cents(order.total) + own + ofRefunds);
  const [debtBefore, owingBefore] = [cents(before.total) - own, owing(before)];

  const [, list, id] = path.split('/');
  if (list === 'credits' && method === 'DELETE') {
    const { amount, transactionId } = before.credits.find((one) => one.id === id);
    if (transactionId) ofRefunds -= cents(amount);
    else own -= cents(amount);
  } else if (list === 'credits' && body.shipping) {
    own += cents(after.credits.find(({ shipping }) => shipping).amount);
  } else if (list === 'credits') {
    const [{ itemId, quantity } = { itemId: '', quantity: 0 }] = body.items ?? [];
    own += body.amount ? cents(body.amount) : quantity * unitValue(before, itemId);
  } else if (list === 'charges') {
    // What credits name is valued again, by shares that the first test checks.
    const named = ({ credits }) => ({
      credits: credits.filter((one) => one.items[0] ?? one.shipping),
    });
    own += creditsOf(named(after), false) - creditsOf(named(before), false);
  } else if (list === 'items' || list === 'edits') {
    for (const line of body.cancel ?? [{ ...body, itemId: id }]) {
      const { credited, quantity, unshipped } = before.items.find((one) => one.id === line.itemId);
      let units = Math.min(line.quantity, credited - (quantity - unshipped));
      for (const { amount, items } of before.credits.toReversed()) {
        if (items[0]?.itemId !== line.itemId || units <= 0) continue;
        own -= (cents(amount) * Math.min(units, items[0].quantity)) / items[0].quantity;
        units -= items[0].quantity;
      }
    }
  }

  const refunded = refunding(after) - refunding(before);
  ofRefunds += Math.max(0, refunded - owingBefore);
  ofRefunds -= Math.min(ofRefunds, Math.max(0, debtBefore - (total - own)));
  if (refunded >= 0) ofRefunds -= Math.min(ofRefunds, Math.max(0, owing(after) - owingBefore));
  own = Math.min(own, total);
  return { own, ofRefunds: Math.min(ofRefunds, total - own) };
}

export const actualCredits = (order) => ({
  own: creditsOf(order, false),
  ofRefunds: creditsOf(order, true),
});
