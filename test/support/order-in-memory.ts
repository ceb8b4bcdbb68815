import { ChargesBody } from '../../src/api/orders/charge-bodies';
import { EditBody } from '../../src/api/orders/edit-bodies';
import { ItemBody } from '../../src/api/orders/order-bodies';
import { toOrderView } from '../../src/api/orders/order-view';
import { CreditBody, TransactionBody } from '../../src/api/orders/payment-bodies';
import { toJournalEntryView } from '../../src/api/reports/journal-view';
import { Order } from '../../src/domain/order/order';
import { LEDGER } from '../../src/infrastructure/orders/entry-mapping';
import { InvalidValue, NotFound, RuleViolation } from 'ordertrail/kernel';
import { parsed } from './bodies';
import { newOrder } from './storage';

const COMMANDS = {
  'POST transactions': (order, body) => order.recordTransaction(parsed(TransactionBody, body)),
  'PATCH transactions': (order, body, id) => order.correctTransaction(id, body),
  'POST credits': (order, body) => order.addCredit(parsed(CreditBody, body)),
  'DELETE credits': (order, _body, id) => order.removeCredit(id),
  'POST shipments': (order, body) => order.addShipment(body),
  'POST items': (order, body, id) =>
    id ? order.cancelItem(id, body.quantity, body) : order.addItem(parsed(ItemBody, body)),
  'PATCH items': (order, body, id) => order.changeItemQuantity(id, body.quantity),
  'DELETE items': (order, _body, id) => order.removeItem(id),
  'PUT charges': (order, body) => order.setCharges(parsed(ChargesBody, body).charges, body),
  'POST edits': (order, body) => order.edit(parsed(EditBody, body)),
  'POST confirm': (order, body) => order.confirm(body),
  'POST cancel': (order, body) => order.cancel(body),
};

/** An order that takes the API's requests and gives its answers, fast enough for thousands of runs. */
export function inMemory(origin) {
  const order = origin instanceof Order ? origin : newOrder(origin);
  const view = () => toOrderView(order.memento);
  const must = (method, path, body = {}) => {
    const [, list, id] = path.split('/');
    COMMANDS[`${method} ${list}`](order, structuredClone(body), id);
    return view();
  };
  return {
    order,
    view,
    must,
    /** The order afterwards, or nothing if the request is refused. */
    send(...request) {
      try {
        return must(...request);
      } catch (error) {
        if (![InvalidValue, NotFound, RuleViolation].some((kind) => error instanceof kind))
          throw error;
      }
    },
    copy: () => inMemory(Order.fromMemento(order.memento)),
    journal: () =>
      LEDGER.rows(order.memento).map((row) =>
        toJournalEntryView({ ...row, currency: order.state.currency }),
      ),
  };
}
