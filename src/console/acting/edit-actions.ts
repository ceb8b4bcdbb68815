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
import type { Text } from '../../domain/values/text';
import { type Html, html } from '../../http/pages/html';
import { listed, namesOf } from '../item-names';
import { balanceWords, money, statusChangeWords, text } from '../words';
import { action } from './action';
import { quantities, reason, when } from './fields';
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

/** The units that `order` has and `other` lacks, in words. */
function surplus(order: OrderState, other: OrderState): string {
  const lines = order.items
    .map(({ id, quantity }) => {
      const more = quantity - (itemsById(other.items).get(id)?.quantity ?? 0);
      return { itemId: id, quantity: more as Line['quantity'] };
    })
    .filter(({ quantity }) => quantity > 0);
  return listed(lines, namesOf(order.items));
}

function outlook(after: OrderState, before: OrderState): Html {
  const [cancelled, added] = [surplus(before, after), surplus(after, before)];
  return html`${cancelled && html`<p>${text(cancelled)} will be cancelled.</p>`}
    ${added && html`<p>${text(added)} will be added.</p>`}
    <p>
      The total goes from ${money(before.total, before.currency)} to
      ${money(after.total, after.currency)}. ${statusChangeWords(after, before)}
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
        ...newItemFields(false),
        when('Time of the edit'),
      ];
    },
    body: EditFormBody,
    sample: () => ANY_ITEM,
    run(order, { items: cancel = [], occurredAt, ...item }) {
      const { state } = order;
      const replaced = portionsOf(cancel, state, (units, one, n) => units.toCancel(one, n).units);
      const onlyCancels = cancel.length > 0 && Object.keys(item).length === 0;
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
      ...newItemFields(true),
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
