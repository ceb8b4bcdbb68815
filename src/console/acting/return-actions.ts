import type { OrderState } from '../../domain/order/order-state';
import { returnable } from '../../domain/order/returns/rules';
import { OccurrenceBody } from '../../api/orders/order-bodies';
import { ReturnBody } from '../../api/orders/payment-bodies';
import { html } from '../../http/pages/html';
import { action } from './action';
import { type Field, quantities, reason, when } from './fields';

function returnName({ returns }: OrderState, returnId: string): string | undefined {
  const index = returns.findIndex(({ id }) => id === returnId);
  return index < 0 ? undefined : `Return ${index + 1}`;
}

export const RETURN_STATUS: Field = {
  name: 'status',
  label: 'Status',
  isRequired: true,
  suggested: 'received',
  choices: [
    ['received', 'Received: the goods are back'],
    ['requested', 'Requested: they are still to come'],
  ],
};

export const RETURN_ACTIONS = {
  return: action({
    title: 'Record a return',
    button: 'Record the return',
    advice: 'A return moves no money. Record the credit or the refund as well.',
    card: 'parcels',
    fields(order) {
      const left = returnable(order);
      return [
        quantities('Goods', order.items, ({ id }) => left(id)),
        RETURN_STATUS,
        ...reason(order),
        when('Time of the return'),
      ];
    },
    body: ReturnBody,
    sample(order) {
      const left = returnable(order);
      const item = order.items.find(({ id }) => left(id) > 0);
      if (!item) return 'Nothing has shipped that is not in a return already.';
      return { items: [{ itemId: item.id, quantity: 1 }] };
    },
    run: (order, body) => order.addReturn(body),
  }),

  'receive-return': action({
    title: 'Receive the return',
    button: 'Receive the return',
    card: 'returns',
    entry: returnName,
    fields: () => [when('Time of arrival')],
    body: OccurrenceBody,
    run: (order, body, returnId) => order.receiveReturn(returnId, body),
  }),

  'cancel-return': action({
    title: 'Cancel the return',
    button: 'Yes, cancel the return',
    isGrave: true,
    card: 'returns',
    entry: returnName,
    run: (order, _body, returnId) => order.cancelReturn(returnId),
    warning: () =>
      html`<p>
        The return will be cancelled, and its goods can go into another. Credits and refunds stay.
      </p>`,
  }),
};
