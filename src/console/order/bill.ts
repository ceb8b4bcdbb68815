import type { Item } from '../../domain/order/items/item';
import type { OrderState } from '../../domain/order/order-state';
import { type Charge, priceOf, subtotalOf } from '../../domain/order/items/pricing';
import type { Currency } from '../../domain/values/currency';
import { formatAmount } from '../../domain/values/money';
import { type Html, html } from '../../http/pages/html';
import type { Offer } from '../acting/actions';
import type { ItemNames } from '../item-names';
import { chargeName, money } from '../words';
import { entries, type Pair, part, shown } from './marks';

export function bill(
  order: Pair<OrderState>,
  currency: Currency,
  names: ItemNames,
  offer: Offer,
): Html {
  const items = entries(
    part(order, ({ items }) => items),
    ({ id }) => id,
  );
  const charges = entries(
    part(order, ({ charges }) => charges),
    ({ kind, itemId }) => `${kind} ${itemId}`,
  );
  return html`<section class="card" id="items">
    <div class="heading">
      <h2>Items</h2>
      ${offer(['edit', 'charges', 'cancel-item'])}
    </div>
    <table class="bill">
      <thead>
        <tr>
          <th scope="col">Product</th>
          <th scope="col" class="amount">Quantity</th>
          <th scope="col" class="amount">Price</th>
          <th scope="col" class="amount">Amount</th>
        </tr>
      </thead>
      <tbody>
        ${items.map((item) => itemRow(item, names, currency))}
        ${
          items.length === 0 &&
          html`<tr>
            <td colspan="4" class="soft">No items</td>
          </tr>`
        }
      </tbody>
      <tfoot>
        ${
          charges.length > 0 &&
          sum(
            'Subtotal',
            shown(order, ({ items }) => formatAmount(subtotalOf(items), currency)),
          )
        }
        ${charges.map((charge) => chargeRow(charge, names, currency))}
        ${sum(
          'Total',
          shown(order, ({ total }) => money(total, currency)),
        )}
      </tfoot>
    </table>
  </section>`;
}

function itemRow(item: Pair<Item>, names: ItemNames, currency: Currency): Html {
  const remark = shown(item, ({ id, sku, requiresShipping }) =>
    [sku, names(id).line, requiresShipping === false && 'Needs no shipping']
      .filter(Boolean)
      .join(' · '),
  );
  return html`<tr>
    <th scope="row">
      ${shown(item, ({ productName }) => productName)}
      ${remark && html`<span class="soft small">${remark}</span>`}
    </th>
    <td class="amount">${shown(item, ({ quantity }) => String(quantity))}</td>
    <td class="amount">${shown(item, ({ unitPrice }) => formatAmount(unitPrice, currency))}</td>
    <td class="amount">${shown(item, (priced) => formatAmount(priceOf(priced), currency))}</td>
  </tr>`;
}

function chargeRow(charge: Pair<Charge>, names: ItemNames, currency: Currency): Html {
  // In parts, so that a change marks only the one that it altered.
  const [start, end] = [0, 1].map((n) => shown(charge, (one) => chargeName(one, names)[n]));
  const base = shown(charge, (one) => one.base !== undefined && formatAmount(one.base, currency));
  const amount = ({ kind, amount, included }: Charge): string => {
    const figure = formatAmount(amount, currency);
    return included ? `(${figure})` : kind === 'discount' ? `−${figure}` : figure;
  };
  return sum(html`${start}${base && html` on ${base}`}${end}`, shown(charge, amount));
}

function sum(name: Html | string | undefined, amount: Html | undefined): Html {
  return html`<tr>
    <th scope="row" colspan="3">${name}</th>
    <td class="amount">${amount}</td>
  </tr>`;
}
