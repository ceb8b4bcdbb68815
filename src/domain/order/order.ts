import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import {
  AggregateRoot,
  blankMemento,
  type Handlers,
  inField,
  type Memento,
  type Stamped,
} from '../../kernel';
import { type AddressInput, parseAddress } from '../values/address';
import type { Currency } from '../values/currency';
import {
  changesTo,
  type Input,
  orNull,
  parseEach,
  parseFields,
  parseGiven,
} from '../values/fields';
import { parseQuantity } from '../values/quantity';
import { parseOptionalText } from '../values/text';
import { parseUuid } from '../values/uuid';
import { changeBetween, changed } from './fulfilment/carrier-history';
import {
  inserted,
  isRepeat,
  parseScan,
  type ScanInput,
  toCheckpoint,
} from './fulfilment/checkpoint';
import { type Details, parseDetails } from './details';
import * as fulfilment from './fulfilment/progress';
import { findItem, MAX_ITEMS, type NewItem, parseItem, withQuantity } from './items/item';
import { OrderNotFound, OrderRuleViolation } from './order-errors';
import type { OrderEvent } from './order-events';
import {
  type CancellationInput,
  type CheckpointInput,
  type Occurrence,
  type OrderInput,
  parseCreation,
  parseOccurrence,
  type ShipmentInput,
} from './order-input';
import {
  BEFORE_CREATION,
  type OrderState,
  type OrderStatus,
  withCharges,
  withItems,
  withStatus,
} from './order-state';
import { pack, parseLines, takeUnshipped } from './fulfilment/packing';
import { erased, impersonalData } from './personal-data';
import { type Charge, checkTotal, parseCharges, priceOf } from './items/pricing';
import {
  CARRIAGE,
  type Carriage,
  checkRoomForCheckpoints,
  findShipment,
  MAX_SHIPMENTS,
  onlyShipment,
  type Shipment,
} from './fulfilment/shipment';
import { orderIdFor } from './tracking-number';

/**
 *     pending ──▶ confirmed ◀──▶ shipped ──▶ delivered
 *        └────────────┴──▶ cancelled
 *
 * A command that would change nothing raises nothing.
 */
export class Order extends AggregateRoot<OrderState, OrderEvent> {
  private constructor(origin: Memento<OrderState>, history?: readonly Stamped<OrderEvent>[]) {
    super(Order.#handlers, origin, history);
  }

  static fromEvents(id: string, history: readonly Stamped<OrderEvent>[]): Order {
    return new Order(blankMemento(id, BEFORE_CREATION), history);
  }

  static fromMemento(memento: Memento<OrderState>, since?: readonly Stamped<OrderEvent>[]): Order {
    return new Order(memento, since);
  }

  static create(input: OrderInput, defaultCurrency: Currency): Order {
    const data = parseCreation(input, defaultCurrency);
    const order = Order.fromEvents(orderIdFor(data.trackingNumber), []);
    order.raise({ type: 'OrderCreated', data });

    const { items = [], charges, shippingAddress, billingAddress } = input;
    parseEach('items', items, (item) => order.addItem(item));
    if (charges) order.setCharges(charges);
    if (shippingAddress) inField('shippingAddress', () => order.shipTo(shippingAddress));
    if (billingAddress) inField('billingAddress', () => order.billTo(billingAddress));
    return order;
  }

  changeDetails(input: Input<Details>): void {
    const changes = changesTo<Details>(this.state, parseDetails(input));
    this.#mustExist();
    if (changes) this.raise({ type: 'DetailsChanged', data: changes });
  }

  addItem(input: Input<NewItem>): void {
    const item = parseItem(input, this.state.currency);
    this.#allow('add an item', 'pending');
    if (this.state.items.length >= MAX_ITEMS) {
      throw new OrderRuleViolation('too_many_items', `An order holds at most ${MAX_ITEMS} items.`);
    }
    checkTotal('quantity', this.state, priceOf(item));
    this.raise({ type: 'ItemAdded', data: { itemId: randomUUID(), ...item } });
  }

  changeItemQuantity(itemId: string, input: unknown): void {
    const quantity = inField('quantity', () => parseQuantity(input));
    this.#allow('change an item', 'pending');
    const item = findItem(this.state.items, itemId);
    checkTotal('quantity', this.state, priceOf({ ...item, quantity }) - priceOf(item));
    this.raise({ type: 'ItemQuantityChanged', data: { itemId, quantity } });
  }

  removeItem(itemId: string): void {
    this.#allow('remove an item', 'pending');
    this.raise({ type: 'ItemRemoved', data: { itemId: findItem(this.state.items, itemId).id } });
  }

  cancelItem(itemId: string, input?: unknown): void {
    const quantity = inField('quantity', () => orNull(parseQuantity)(input));
    this.#allow('cancel an item', 'confirmed', 'shipped');
    const line = takeUnshipped(this.state)({ itemId, quantity });
    const { items } = this.state;
    if (items.length === 1 && items[0]?.quantity === line.quantity) {
      throw new OrderRuleViolation('order_incomplete', 'No item would be left: cancel the order.');
    }
    this.raise({ type: 'ItemCancelled', data: line });
  }

  setCharges(input: readonly Input<Charge>[]): void {
    const charges = parseCharges(input, this.state.currency);
    this.#allow('set the charges', 'pending', 'confirmed', 'shipped');
    checkTotal('charges', { items: this.state.items, charges });
    if (changesTo(this.state, { charges })) this.raise({ type: 'ChargesSet', data: { charges } });
  }

  shipTo(input: AddressInput): void {
    const address = parseAddress(input);
    this.#allow('set the shipping address', 'pending', 'confirmed');
    this.raise({ type: 'ShippingAddressSet', data: { address } });
  }

  billTo(input: AddressInput): void {
    const address = parseAddress(input);
    this.#allow('set the billing address', 'pending', 'confirmed');
    this.raise({ type: 'BillingAddressSet', data: { address } });
  }

  confirm(input: Occurrence = {}): void {
    const data = parseOccurrence(input);
    this.#allow('confirm', 'pending');
    if (this.state.items.length === 0) {
      throw new OrderRuleViolation('order_incomplete', 'Add an item before confirming the order.');
    }
    if (this.state.requiresShipping && !this.state.shippingAddress) {
      throw new OrderRuleViolation('order_incomplete', 'Set a shipping address before confirming.');
    }
    this.raise({ type: 'OrderConfirmed', data });
  }

  /** Sends the whole order in one parcel. */
  ship(input: Omit<ShipmentInput, 'items'>): void {
    this.#allow('ship', 'confirmed');
    this.addShipment(input);
  }

  addShipment(input: ShipmentInput): void {
    const given = { ...parseFields(input, CARRIAGE), ...parseOccurrence(input) };
    const wanted = input.items ? parseLines(input.items) : null;
    this.#allow('add a parcel', 'confirmed', 'shipped');
    if (this.state.shipments.length >= MAX_SHIPMENTS) {
      throw new OrderRuleViolation(
        'too_many_shipments',
        `An order holds at most ${MAX_SHIPMENTS} parcels.`,
      );
    }
    const data = { shipmentId: randomUUID(), ...given, items: pack(this.state, wanted) };
    this.raise({ type: this.state.status === 'shipped' ? 'ShipmentAdded' : 'OrderShipped', data });
  }

  changeShipment(shipmentId: string, input: Input<Carriage>): void {
    const wanted = parseGiven(input, CARRIAGE);
    const changes = changesTo<Carriage>(this.#shipment(shipmentId), wanted);
    if (changes) this.raise({ type: 'ShipmentChanged', data: { shipmentId, ...changes } });
  }

  cancelShipment(shipmentId: string): void {
    const { status } = this.#shipment(shipmentId);
    if (status === 'delivered' || status === 'cancelled') {
      throw new OrderRuleViolation('invalid_status', `Cannot cancel the parcel: it is ${status}.`);
    }
    this.raise({ type: 'ShipmentCancelled', data: { shipmentId } });
  }

  addCheckpoint(input: CheckpointInput): void {
    const scan = parseScan(input);
    const named = inField('shipmentId', () => orNull(parseUuid)(input.shipmentId));
    const { shipments } = this.state;
    if (shipments.length === 0) this.#allow('add a checkpoint', 'shipped', 'delivered');
    const { id: shipmentId, checkpoints } = this.#shipment(named ?? onlyShipment(shipments).id);
    if (isRepeat(scan, checkpoints)) return;
    checkRoomForCheckpoints(shipments, 1);
    this.raise({ type: 'CheckpointAdded', data: { shipmentId, ...scan } });
  }

  /** Takes a carrier's whole history of a parcel, oldest first. */
  setCheckpoints(shipmentId: string, input: readonly ScanInput[]): void {
    const scans = parseEach('checkpoints', input, parseScan);
    const { removed, added } = changeBetween(this.#shipment(shipmentId).checkpoints, scans);
    if (removed.length + added.length === 0) return;
    checkRoomForCheckpoints(this.state.shipments, added.length - removed.length);
    this.raise({ type: 'CheckpointsChanged', data: { shipmentId, removed, added } });
  }

  deliver(input: Occurrence = {}): void {
    const data = parseOccurrence(input);
    if (this.state.requiresShipping) this.#allow('deliver', 'shipped');
    else this.#allow('deliver', 'confirmed', 'shipped');
    this.raise({ type: 'OrderDelivered', data });
  }

  cancel(input: CancellationInput = {}): void {
    const data = {
      ...parseFields(input, { reason: parseOptionalText }),
      ...parseOccurrence(input),
    };
    this.#allow('cancel', 'pending', 'confirmed');
    this.raise({ type: 'OrderCancelled', data });
  }

  delete(): void {
    this.#allow('delete', 'pending', 'cancelled', 'delivered');
    this.raise({ type: 'OrderDeleted', data: {} });
  }

  /** Nothing more has to reach the customer. */
  get isErasable(): boolean {
    return this.isDeleted || ['delivered', 'cancelled'].includes(this.state.status);
  }

  erase(): void {
    if (this.state.erasedAt) return;
    if (!this.isErasable) this.#allow('erase', 'delivered', 'cancelled');
    this.raise({ type: 'OrderErased', data: {} });
  }

  protected override raise(event: OrderEvent): void {
    if (this.state.erasedAt && !isDeepStrictEqual(event.data, impersonalData(event))) {
      throw new OrderRuleViolation(
        'order_erased',
        'The order is erased, and takes no personal data.',
      );
    }
    super.raise(event);
  }

  #mustExist(): void {
    if (this.isDeleted) throw new OrderNotFound('order_not_found', 'The order has been deleted.');
  }

  #allow(action: string, ...statuses: OrderStatus[]): void {
    this.#mustExist();
    const { status } = this.state;
    if (!statuses.includes(status)) {
      const reason = `Cannot ${action}: the order is ${status}, not ${statuses.join(' or ')}.`;
      throw new OrderRuleViolation('invalid_status', reason);
    }
  }

  #shipment(shipmentId: string): Shipment {
    this.#mustExist();
    return findShipment(this.state.shipments, shipmentId);
  }

  /** The only code that changes an order. Leave an event out and this does not compile. */
  static readonly #handlers: Handlers<OrderState, OrderEvent> = {
    OrderCreated: (order, { data, occurredAt }) => {
      const createdAt = data.createdAt ?? occurredAt;
      return withStatus({ ...order, ...data, createdAt }, 'pending', createdAt);
    },

    DetailsChanged: (order, { data }) => ({ ...order, ...data }),

    ItemAdded: (order, { data: { itemId, ...item }, version }) =>
      withItems(order, [...order.items, { id: itemId, position: version, ...item }]),

    ItemQuantityChanged: (order, { data }) =>
      withItems(order, withQuantity(order.items, data.itemId, data.quantity)),

    ItemRemoved: (order, { data }) => withItems(order, withQuantity(order.items, data.itemId, 0)),

    ItemCancelled: (order, { data, occurredAt }) =>
      fulfilment.withoutUnshipped(order, data, occurredAt),

    ChargesSet: (order, { data }) => withCharges(order, data.charges),

    ShippingAddressSet: (order, { data }) => ({ ...order, shippingAddress: data.address }),

    BillingAddressSet: (order, { data }) => ({ ...order, billingAddress: data.address }),

    OrderConfirmed: (order, { data, occurredAt }) =>
      withStatus(order, 'confirmed', data.occurredAt ?? occurredAt),

    OrderShipped: fulfilment.withNewShipment,

    ShipmentAdded: fulfilment.withNewShipment,

    ShipmentChanged: (order, { data: { shipmentId, ...changes } }) =>
      fulfilment.withShipment(order, shipmentId, changes),

    ShipmentCancelled: (order, { data, occurredAt }) =>
      fulfilment.withShipmentCancelled(order, data.shipmentId, occurredAt),

    CheckpointAdded: (order, { data: { shipmentId, ...scan }, aggregateId, occurredAt }) =>
      fulfilment.withCheckpoints(order, shipmentId ?? aggregateId, occurredAt, (known) =>
        inserted(known, toCheckpoint(scan, occurredAt)),
      ),

    CheckpointsChanged: (order, { data, occurredAt }) =>
      fulfilment.withCheckpoints(order, data.shipmentId, occurredAt, (known) =>
        changed(known, data, occurredAt),
      ),

    OrderDelivered: (order, { data, occurredAt }) =>
      fulfilment.withAllDelivered(order, data.occurredAt ?? occurredAt),

    OrderCancelled: (order, { data, occurredAt }) =>
      withStatus(
        { ...order, cancellationReason: data.reason },
        'cancelled',
        data.occurredAt ?? occurredAt,
      ),

    OrderDeleted: (order) => ({ ...order, isDeleted: true }),

    OrderErased: (order, { occurredAt }) => erased(order, occurredAt),

    OrderImported: (_order, { data }) => data,
  };
}
