import type { PersistenceAdmin } from 'ordertrail/persistence';
import { toEventView } from '../api/orders/event-view';
import { toOrderView } from '../api/orders/order-view';
import { type OrderSelection, whereOf } from '../infrastructure/orders/order-selection';
import { orderType } from '../infrastructure/orders/order-type';
import { whyNoneMatches } from './selection';

/** One line of JSON for each order, in pieces, since a history can be of any length. */
export async function* personsOrders(
  admin: PersistenceAdmin,
  selection: OrderSelection,
  onIncomplete: (reason: string) => void,
): AsyncGenerator<string> {
  const orders = admin.read({ aggregate: orderType, where: whereOf(selection) }, onIncomplete);
  let isEmpty = true;
  for await (const { memento, history } of orders) {
    const { isDeleted, cancellationReason, formerAddresses, currency } = memento.state;
    const order = { ...toOrderView(memento), isDeleted, cancellationReason, formerAddresses };
    yield `${JSON.stringify(order).slice(0, -1)},"history":[`;
    let comma = '';
    for await (const event of history) {
      yield comma + JSON.stringify(toEventView(event, currency));
      comma = ',';
    }
    yield ']}\n';
    isEmpty = false;
  }
  if (isEmpty) process.stderr.write(`${whyNoneMatches(selection)}\n`);
}
