import { isDeepStrictEqual } from 'node:util';
import {
  AggregateRoot,
  blankMemento,
  type Handlers,
  impersonalData,
  type Memento,
  type Stamped,
} from 'ordertrail/kernel';
import { type AddressInput, addressOf } from '../values/address';
import type { Currency } from '../values/currency';
import { changesTo, inEach } from '../values/fields';
import { clockTimeIfBehind, type Occurrence, occurrenceOf } from '../values/instant';
import type { Quantity } from '../values/quantity';
import type { Text } from '../values/text';
import { addressChange, withAddress } from './addresses';
import { settle, withSettlement } from './books/settlement';
import { type Details, detailsOf, type DetailsPatch } from './details';
import { EDIT_HANDLERS, stepsOfEdit } from './edits/events';
import * as edits from './edits/rules';
import type { ScanInput } from './fulfilment/checkpoint';
import { FULFILMENT_HANDLERS } from './fulfilment/events';
import { needsShipping, unshipped } from './fulfilment/packing';
import * as fulfilment from './fulfilment/rules';
import { ItemIds } from './importing/item-ids';
import { creationOf, type OldOrder, placedAt } from './importing/old-order';
import { inStep } from './importing/step';
import { stepsOf } from './importing/steps';
import { type ChargeInput, checkChargeCount, ownChargesOf } from './items/charges';
import { ITEM_HANDLERS } from './items/events';
import * as items from './items/rules';
import type { ItemInput } from './items/rules';
import { OrderRuleViolation } from './order-errors';
import { ORDER_EVENTS, type OrderEvent } from './order-events';
import type { OrderInput } from './order-input';
import { allow, BEFORE_CREATION, mustExist, type OrderState, withStatus } from './order-state';
import type { CreditInput } from './payments/credit';
import * as credits from './payments/credit-rules';
import { PAYMENT_HANDLERS } from './payments/events';
import { followThroughSteps, followWhatIsNamed } from './payments/named-credits';
import { settleCredits } from './payments/settle-credits';
import type { TransactionInput } from './payments/transaction';
import * as transactions from './payments/transaction-rules';
import { erased, PERSONAL } from './personal-data';
import { RETURN_HANDLERS } from './returns/events';
import * as returns from './returns/rules';
import { generateTrackingNumber, looksGenerated, orderIdFor } from './tracking-number';
import { mustBeSettled } from './unsettled';

/**
 *     pending ──▶ confirmed ◀──▶ shipped ◀──▶ delivered
 *        └────────────┴──▶ cancelled
 *
 * Each folder beside this file holds one concern: its `rules`, which turn a command into an event
 * or refuse it, and its `events`, with their handlers and what is personal in them. Two have no
 * events of their own: `shares` tells what each unit is worth, and `books` follows every change
 * that touches money.
 */
export class Order extends AggregateRoot<OrderState, OrderEvent> {
  constructor(origin: Memento<OrderState>, history?: readonly Stamped<OrderEvent>[]) {
    super(Order.#handlers, origin, history);
  }

  static fromEvents(id: string, history: readonly Stamped<OrderEvent>[]): Order {
    return new Order(blankMemento(id, BEFORE_CREATION), history);
  }

  static fromMemento(memento: Memento<OrderState>, since?: readonly Stamped<OrderEvent>[]): Order {
    return new Order(memento, since);
  }

  /**
   * An order from another system, with the events that it would have had here. It can take hundreds
   * of steps, so this gives the order after each of them, and the last time it is complete.
   */
  static *import(old: OldOrder, defaultCurrency: Currency): Generator<Order, void> {
    transactions.checkEachSuccessOnce(old.transactions ?? []);
    const createdAt = placedAt(old);
    const order = Order.create(
      { ...creationOf(old), createdAt, isImported: true },
      defaultCurrency,
    );
    yield order;
    const ids = new ItemIds(order.state.items);
    for (const { field, decide } of stepsOf(old, createdAt, ids)) {
      order.raise(inStep(field, () => ids.withIndexesInRefusals(() => decide(order.state))));
      yield order;
    }
  }

  static create(input: OrderInput & { isImported?: true }, defaultCurrency: Currency): Order {
    const { items: bought = [], charges, transactions: paid = [], ...rest } = input;
    const { shippingAddress, billingAddress, metadata, ...fields } = rest;
    const { trackingNumber = generateTrackingNumber(), currency = defaultCurrency } = fields;
    const isNumberChosen = fields.trackingNumber && looksGenerated(trackingNumber);
    const data = {
      trackingNumber,
      customerId: null,
      currency,
      ...fields,
      ...(isNumberChosen && { isNumberChosen }),
    };
    checkChargeCount(bought.flatMap((item) => item.charges ?? []).length);
    const order = Order.fromEvents(orderIdFor(trackingNumber), []);
    order.raise({ type: 'OrderCreated', data: metadata ? { ...data, metadata } : data });

    const own = inEach('items', bought, ({ charges: ofItem, ...item }) => {
      order.addItem(item);
      return ofItem ? ownChargesOf(ofItem, order.state.items.at(-1)!, currency) : [];
    }).flat();
    if (charges ?? own[0]) order.raise(items.setCharges(order.state, charges ?? [], {}, own));
    // An old order's address can be blank throughout, and the rows could not tell that from none.
    if (Object.values(shippingAddress ?? {}).some(Boolean)) order.shipTo(shippingAddress!);
    if (Object.values(billingAddress ?? {}).some(Boolean)) order.billTo(billingAddress!);
    transactions.checkEachSuccessOnce(paid);
    inEach('transactions', paid, (one) => order.recordTransaction(one));
    return order;
  }

  changeDetails(input: DetailsPatch): void {
    const changes = changesTo<Details>(this.state, detailsOf(input));
    mustExist(this.state);
    if (changes) this.raise({ type: 'DetailsChanged', data: changes });
  }

  addItem(input: ItemInput): void {
    this.raise(items.add(this.state, input));
  }

  changeItemQuantity(itemId: string, quantity: Quantity): void {
    this.raise(items.changeQuantity(this.state, itemId, quantity));
  }

  removeItem(itemId: string): void {
    this.raise(items.remove(this.state, itemId));
  }

  cancelItem(itemId: string, quantity?: Quantity, when: Occurrence = {}): void {
    this.raise(items.cancel(this.state, { itemId, quantity }, when));
  }

  setCharges(charges: readonly ChargeInput[], when: Occurrence = {}): void {
    this.raise(items.setCharges(this.state, charges, when));
  }

  edit(input: edits.EditInput): void {
    this.raise(edits.edit(this.state, input));
  }

  /** Takes goods back, credits them at their value, and adds others. */
  exchange({ add, ...back }: returns.ReturnInput & Pick<edits.EditInput, 'add'>): void {
    const [before, when] = [this.state, occurrenceOf(back)];
    const returned = returns.add(before, back);
    this.raise(returned);
    this.raise(edits.edit(this.state, { add, ...when }, returned.data.returnId));
    // Settled by itself, the credit would take the place of a refund that the customer is to keep.
    this.raise(credits.add(this.state, { items: back.items, ...when }), before);
  }

  shipTo(input: AddressInput): void {
    const address = addressOf(input);
    fulfilment.allowWhileUnshipped(this.state, 'set the shipping address', 'pending');
    if (this.state.status === 'shipped' && unshipped(this.state).size === 0) {
      const reason = 'Cannot set the shipping address: every item is in a parcel already.';
      throw new OrderRuleViolation('invalid_status', reason);
    }
    const data = addressChange(this.state, 'shippingAddress', address);
    this.raise(data && { type: 'ShippingAddressSet', data });
  }

  billTo(input: AddressInput): void {
    mustExist(this.state);
    const data = addressChange(this.state, 'billingAddress', addressOf(input));
    this.raise(data && { type: 'BillingAddressSet', data });
  }

  confirm(input: Occurrence = {}): void {
    const data = occurrenceOf(input);
    allow(this.state, 'confirm', 'pending');
    if (this.state.items.length === 0) {
      throw new OrderRuleViolation('order_incomplete', 'Add an item before confirming the order.');
    }
    if (needsShipping(this.state) && !this.state.shippingAddress) {
      throw new OrderRuleViolation('order_incomplete', 'Set a shipping address before confirming.');
    }
    this.raise({ type: 'OrderConfirmed', data });
  }

  ship(input: Omit<fulfilment.ShipmentInput, 'items'>): void {
    this.raise(fulfilment.ship(this.state, input));
  }

  addShipment(input: fulfilment.ShipmentInput): void {
    this.raise(fulfilment.addShipment(this.state, input));
  }

  changeShipment(shipmentId: string, input: fulfilment.ShipmentPatch): void {
    this.raise(fulfilment.changeShipment(this.state, shipmentId, input));
  }

  cancelShipment(shipmentId: string): void {
    this.raise(fulfilment.cancelShipment(this.state, shipmentId));
  }

  addCheckpoint(input: fulfilment.CheckpointInput): void {
    this.raise(fulfilment.addScan(this.state, input, this.nextEventTime()));
  }

  setCheckpoints(shipmentId: string, scans: readonly ScanInput[]): void {
    const time = this.nextEventTime();
    this.raise(fulfilment.setScans(this.state, shipmentId, scans, clockTimeIfBehind(time) ?? time));
  }

  deliver(input: Occurrence = {}): void {
    this.raise(fulfilment.deliver(this.state, input));
  }

  recordTransaction(input: TransactionInput): void {
    this.raise(transactions.record(this.state, input));
  }

  correctTransaction(transactionId: string, to: transactions.Correction): void {
    this.raise(transactions.correct(this.state, transactionId, to));
  }

  addCredit(input: CreditInput): void {
    this.raise(credits.add(this.state, input));
  }

  removeCredit(creditId: string): void {
    this.raise(credits.remove(this.state, creditId));
  }

  addReturn(input: returns.ReturnInput): void {
    this.raise(returns.add(this.state, input));
  }

  receiveReturn(returnId: string, input: Occurrence = {}): void {
    this.raise(returns.receive(this.state, returnId, input));
  }

  cancelReturn(returnId: string, input: Occurrence = {}): void {
    this.raise(returns.cancel(this.state, returnId, input));
  }

  cancel(input: Occurrence & { readonly reason?: Text } = {}): void {
    const data = { reason: input.reason ?? null, ...occurrenceOf(input) };
    allow(this.state, 'cancel', 'pending', 'confirmed');
    this.raise({ type: 'OrderCancelled', data });
  }

  delete(): void {
    allow(this.state, 'delete', 'pending', 'cancelled', 'delivered');
    mustBeSettled(this.state, 'delete');
    this.raise({ type: 'OrderDeleted', data: {} });
  }

  /** Nothing more has to reach the customer. */
  get isErasable(): boolean {
    return this.isDeleted || ['delivered', 'cancelled'].includes(this.state.status);
  }

  /** `force` is for a person whose right to erasure cannot wait for the order to be settled. */
  erase({ force = false }: { readonly force?: boolean } = {}): void {
    if (this.state.erasedAt) return;
    if (!this.isErasable) allow(this.state, 'erase', 'delivered', 'cancelled');
    if (!force) mustBeSettled(this.state, 'erase');
    this.raise({ type: 'OrderErased', data: {} });
  }

  /** A command that would change nothing has no event. `since` is where a command of several events began. */
  protected override raise(event: OrderEvent | null, since = this.state): void {
    if (!event) return;
    if (this.state.erasedAt && !isDeepStrictEqual(event.data, impersonalData(PERSONAL, event))) {
      throw new OrderRuleViolation(
        'order_erased',
        'The order is erased, and takes no personal data.',
      );
    }
    const { shape } = ORDER_EVENTS[event.type];
    const dated = 'occurredAt' in shape ? this.#dated(event) : event;
    super.raise('settlement' in shape ? this.#settled(dated, since) : dated);
  }

  /** The timeline and the books go by the clock, even while the events' own times are ahead of it. */
  #dated(event: OrderEvent): OrderEvent {
    if ('occurredAt' in event.data && event.data.occurredAt) return event;
    const occurredAt = clockTimeIfBehind(this.nextEventTime());
    return occurredAt ? ({ ...event, data: { ...event.data, occurredAt } } as OrderEvent) : event;
  }

  /** Tries the event on a copy, and adds what that change does to the credits and the books. */
  #settled(event: OrderEvent, since: OrderState): OrderEvent {
    const stamp = { id: '', aggregateId: this.id, version: this.version + 1, occurredAt: '' };
    const after = new Order(this.memento, [{ ...event, ...stamp }]).state;
    const followed =
      event.type === 'OrderEdited'
        ? followThroughSteps(this.state, stepsOfEdit(event.data))
        : followWhatIsNamed(this.state, after);
    const settlement = settle(this.state, after, settleCredits(since, after, followed));
    return settlement ? ({ ...event, data: { ...event.data, settlement } } as OrderEvent) : event;
  }

  /** The only code that changes an order. Leave an event out and this does not compile. */
  static readonly #handlers: Handlers<OrderState, OrderEvent> = {
    ...ITEM_HANDLERS,
    ...EDIT_HANDLERS,
    ...FULFILMENT_HANDLERS,
    ...PAYMENT_HANDLERS,
    ...RETURN_HANDLERS,
    OrderCreated: (order, { data: { isImported, ...data }, occurredAt }) => {
      const createdAt = data.createdAt ?? occurredAt;
      const created = withStatus({ ...order, ...data, createdAt }, 'pending', createdAt);
      return isImported ? { ...created, importedAt: occurredAt } : created;
    },
    DetailsChanged: (order, { data }) => ({ ...order, ...data }),
    ShippingAddressSet: (order, { data }) => withAddress(order, 'shippingAddress', data),
    BillingAddressSet: (order, { data }) => withAddress(order, 'billingAddress', data),
    OrderConfirmed: (order, event) => {
      const at = event.data.occurredAt ?? event.occurredAt;
      return withSettlement(withStatus(order, 'confirmed', at), event);
    },
    OrderCancelled: (order, event) => {
      const { reason: cancellationReason, occurredAt: at = event.occurredAt } = event.data;
      return withSettlement(withStatus({ ...order, cancellationReason }, 'cancelled', at), event);
    },
    OrderDeleted: (order) => ({ ...order, isDeleted: true }),
    OrderErased: (order, { occurredAt }) => erased(order, occurredAt),
    OrderImported: (_order, { data }) => data,
  };
}
