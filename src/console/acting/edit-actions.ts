import { List, OPTIONAL, PastTimeField, TextField, WordField } from '../../api/input/fields';
import { CountedLineBody } from '../../api/orders/payment-bodies';
import { unshipped } from '../../domain/order/fulfilment/packing';
import type { Line } from '../../domain/order/fulfilment/shipment';
import { findItem, type Item, itemsById, MAX_ITEMS } from '../../domain/order/items/item';
import type { OrderState } from '../../domain/order/order-state';
import { CreditedUnits } from '../../domain/order/payments/credited-units';
import { NEW_RETURN_STATUSES } from '../../domain/order/returns/return';
import { returnable, type ReturnInput } from '../../domain/order/returns/rules';
import { countUnits, firstUnits, type Units } from '../../domain/order/shares/units';
import { type Portion, Valuation } from '../../domain/order/shares/valuation';
import type { Instant } from '../../domain/values/instant';
import { sumOf } from '../../domain/values/money';
import type { Text } from '../../domain/values/text';
import { type Html, html } from '../../http/pages/html';
import { listed, namesOf } from '../item-names';
import { balanceWords, money, STATUS_WORDS, text } from '../words';
import { action } from './action';
import { nameOf, quantities, reason, when } from './fields';
import { NewItemBody, newItemFields, newItemOf } from './new-item';
import { RETURN_STATUS } from './return-actions';

class EditFormBody extends NewItemBody {
  @List(CountedLineBody, MAX_ITEMS, '', OPTIONAL) items: CountedLineBody[] | undefined;
  @PastTimeField('') occurredAt: Instant | undefined;
}

class ExchangeFormBody extends EditFormBody {
  @WordField(NEW_RETURN_STATUSES, '', '', OPTIONAL) status: ReturnInput['status'];
  @TextField('', '', OPTIONAL) reason: Text | undefined;
}

const ANY_ITEM = { productName: '-', unitPrice: '0' };

function portionsOf(
  lines: readonly Line[],
  order: OrderState,
  choose: (credited: CreditedUnits, item: Item, quantity: number) => Units,
): Portion[] {
  const credited = new CreditedUnits(order, new Valuation(order));
  return lines.map(({ itemId, quantity }) => {
    const item = findItem(order.items, itemId);
    return { item, units: choose(credited, item, quantity) };
  });
}

/** Gives a function that tells how many of an item can be both returned and credited. */
function exchangeable(order: OrderState): (item: Item) => number {
  const [left, credited] = [returnable(order), new CreditedUnits(order, new Valuation(order))];
  return (item) => Math.min(left(item.id), countUnits(credited.uncredited(item)));
}

function outlook(after: OrderState, before: OrderState): Html {
  const { currency, total } = after;
  const [was, now] = [itemsById(before.items), itemsById(after.items)];
  const cancelled = before.items.flatMap(({ id, quantity }) => {
    const less = (quantity - (now.get(id)?.quantity ?? 0)) as Line['quantity'];
    return less > 0 ? { itemId: id, quantity: less } : [];
  });
  const valuation = new Valuation(after);
  const addition = (item: Item): Html => {
    const { value, taxes } = valuation.worthOf([{ item, units: valuation.unitsOf(item) }]);
    const tax = taxes[0] ? `of which ${money(sumOf(taxes), currency)} is tax` : 'with no tax';
    return html`<p>
      ${String(item.quantity)} × ${text(nameOf(item, after.items))} will be added for
      ${money(value, currency)}, ${tax}.
    </p>`;
  };
  const change =
    total === before.total ? 'stays at' : `goes from ${money(before.total, currency)} to`;
  return html`${cancelled[0] && html`<p>${text(listed(cancelled, namesOf(before.items)))} will be cancelled.</p>`}
    ${after.items.filter(({ id }) => !was.has(id)).map(addition)}
    <p>
      The total ${change} ${money(total, currency)}.
      ${after.status !== before.status && `The order's status becomes “${STATUS_WORDS[after.status]}”.`}
    </p>
    <p>Afterwards: ${balanceWords(after)} No money is moved from here.</p>`;
}

export const EDIT_ACTIONS = {
  edit: action({
    title: 'Edit the order',
    button: 'Yes, edit the order',
    advice: 'Add an item, cancel some, or do both to swap one for another.',
    card: 'items',
    fields(order) {
      const left = unshipped(order, order.status === 'delivered' ? undefined : order.items);
      return [
        quantities('Items to cancel', order.items, ({ id }) => left.get(id) ?? 0),
        ...newItemFields(order, false),
        when('Time of the edit'),
      ];
    },
    body: EditFormBody,
    sample: () => ANY_ITEM,
    run(order, { items: cancel = [], occurredAt, ...item }) {
      const { state } = order;
      const replaced = portionsOf(cancel, state, (units, one, n) => units.toCancel(one, n).units);
      // The form may have ticked `included` itself.
      const onlyCancels =
        cancel.length > 0 && Object.keys(item).every((name) => name === 'included');
      order.edit({
        cancel,
        add: onlyCancels ? [] : [newItemOf(item, replaced, state)],
        occurredAt,
      });
    },
    warning: outlook,
  }),

  exchange: action({
    title: 'Exchange goods',
    button: 'Yes, record the exchange',
    advice: 'This records a return, credits what is returned, and adds the new item.',
    card: 'items',
    fields: (order) => [
      quantities('Goods that come back', order.items, exchangeable(order)),
      RETURN_STATUS,
      ...reason(order),
      ...newItemFields(order, true),
      when('Time of the exchange'),
    ],
    body: ExchangeFormBody,
    sample(order) {
      const left = exchangeable(order);
      const item = order.items.find((one) => left(one) > 0);
      if (!item) return 'Nothing has shipped that is not returned or credited already.';
      return { ...ANY_ITEM, items: [{ itemId: item.id, quantity: 1 }] };
    },
    run(order, { items = [], status, reason, occurredAt, ...item }) {
      const { state } = order;
      const back = portionsOf(items, state, (units, one, n) =>
        firstUnits(units.uncredited(one), n),
      );
      // With no goods chosen, the return's refusal says more than the new item's would.
      const add = items[0] ? [newItemOf(item, back, state)] : [];
      order.exchange({ items, status, reason, occurredAt, add });
    },
    warning(after, before) {
      const back = listed(after.returns.at(-1)!.items, namesOf(before.items));
      return html`<p>${text(back)} will be returned and credited.</p>
        ${outlook(after, before)}`;
    },
  }),
};
