import { randomUUID } from 'node:crypto';
import { AggregateRoot, blankMemento, type Memento } from '../aggregate-root';
import { inField, InvalidValue, NotFound, RuleViolation } from '../errors';
import type { Handlers, Stamped } from '../event';
import { type AddressInput, parseAddress } from '../values/address';
import { type Currency, parseCurrency } from '../values/currency';
import { parseInstant } from '../values/instant';
import { MAX_MINOR_UNITS, parseAmount } from '../values/money';
import { parseQuantity } from '../values/quantity';
import { isAbsent, parseOptionalText, parseText } from '../values/text';
import type { OrderEvent } from './order-events';
import type { CheckpointInput, ItemInput, OrderInput, ShipmentInput } from './order-input';
import {
  BEFORE_CREATION,
  inTimeOrder,
  type Item,
  type OrderState,
  type OrderStatus,
  totalOf,
  withItems,
  withStatus,
} from './order-state';
import { generateTrackingNumber, orderIdFor, parseTrackingNumber } from './tracking-number';

export const MAX_ITEMS = 500;
export const MAX_CHECKPOINTS = 200;

/**
 *     pending ──▶ confirmed ──▶ shipped ──▶ delivered
 *        └────────────┴──▶ cancelled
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
    const trackingNumber = isAbsent(input.trackingNumber)
      ? generateTrackingNumber()
      : inField('trackingNumber', () => parseTrackingNumber(input.trackingNumber));
    const currency = isAbsent(input.currency)
      ? defaultCurrency
      : inField('currency', () => parseCurrency(input.currency));
    const customerId = inField('customerId', () => parseOptionalText(input.customerId));

    const order = Order.fromEvents(orderIdFor(trackingNumber), []);
    order.raise({ type: 'OrderCreated', data: { trackingNumber, customerId, currency } });

    const { items, shippingAddress, billingAddress } = input;
    items?.forEach((item, index) => inField(`items[${index}]`, () => order.addItem(item)));
    if (shippingAddress) inField('shippingAddress', () => order.shipTo(shippingAddress));
    if (billingAddress) inField('billingAddress', () => order.billTo(billingAddress));
    return order;
  }

  addItem(input: ItemInput): void {
    const item = {
      itemId: randomUUID(),
      sku: inField('sku', () => parseOptionalText(input.sku)),
      productName: inField('productName', () => parseText(input.productName)),
      unitPrice: inField('unitPrice', () => parseAmount(input.unitPrice, this.state.currency)),
      quantity: inField('quantity', () => parseQuantity(input.quantity)),
    };
    this.#allow('add an item', 'pending');
    if (this.state.items.length >= MAX_ITEMS) {
      throw new RuleViolation('too_many_items', `An order holds at most ${MAX_ITEMS} items.`);
    }
    this.#checkTotal(totalOf(item));
    this.raise({ type: 'ItemAdded', data: item });
  }

  changeItemQuantity(itemId: string, input: number): void {
    const quantity = inField('quantity', () => parseQuantity(input));
    this.#allow('change an item', 'pending');
    const item = this.#item(itemId);
    this.#checkTotal(totalOf({ ...item, quantity }) - totalOf(item));
    this.raise({ type: 'ItemQuantityChanged', data: { itemId, quantity } });
  }

  removeItem(itemId: string): void {
    this.#allow('remove an item', 'pending');
    this.raise({ type: 'ItemRemoved', data: { itemId: this.#item(itemId).id } });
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

  confirm(): void {
    this.#allow('confirm', 'pending');
    if (this.state.items.length === 0) {
      throw new RuleViolation('order_incomplete', 'Add an item before confirming the order.');
    }
    if (!this.state.shippingAddress) {
      throw new RuleViolation('order_incomplete', 'Set a shipping address before confirming.');
    }
    this.raise({ type: 'OrderConfirmed', data: {} });
  }

  ship(input: ShipmentInput): void {
    const shipment = {
      carrier: inField('carrier', () => parseText(input.carrier)),
      carrierTrackingNumber: inField('carrierTrackingNumber', () =>
        parseOptionalText(input.carrierTrackingNumber),
      ),
    };
    this.#allow('ship', 'confirmed');
    this.raise({ type: 'OrderShipped', data: shipment });
  }

  addCheckpoint(input: CheckpointInput): void {
    const checkpoint = {
      checkpointId: randomUUID(),
      description: inField('description', () => parseText(input.description)),
      location: inField('location', () => parseOptionalText(input.location)),
      occurredAt: isAbsent(input.occurredAt)
        ? null
        : inField('occurredAt', () => parseInstant(input.occurredAt)),
    };
    this.#allow('add a checkpoint', 'shipped', 'delivered');
    if (this.state.checkpoints.length >= MAX_CHECKPOINTS) {
      const limit = `An order holds at most ${MAX_CHECKPOINTS} checkpoints.`;
      throw new RuleViolation('too_many_checkpoints', limit);
    }
    this.raise({ type: 'CheckpointAdded', data: checkpoint });
  }

  deliver(): void {
    this.#allow('deliver', 'shipped');
    this.raise({ type: 'OrderDelivered', data: {} });
  }

  cancel(input?: string | null): void {
    const reason = inField('reason', () => parseOptionalText(input));
    this.#allow('cancel', 'pending', 'confirmed');
    this.raise({ type: 'OrderCancelled', data: { reason } });
  }

  delete(): void {
    this.#allow('delete', 'pending', 'cancelled', 'delivered');
    this.raise({ type: 'OrderDeleted', data: {} });
  }

  #allow(action: string, ...statuses: OrderStatus[]): void {
    if (this.isDeleted) throw new NotFound('order_not_found', 'The order has been deleted.');
    const { status } = this.state;
    if (!statuses.includes(status)) {
      const reason = `Cannot ${action}: the order is ${status}, not ${statuses.join(' or ')}.`;
      throw new RuleViolation('invalid_status', reason);
    }
  }

  #item(itemId: string): Item {
    const item = this.state.items.find(({ id }) => id === itemId);
    if (!item) throw new NotFound('item_not_found', 'The order has no item with this id.');
    return item;
  }

  #checkTotal(increase: number): void {
    if (this.state.total + increase > MAX_MINOR_UNITS) {
      throw new InvalidValue('would take the total past 10^15 minor units', 'quantity');
    }
  }

  /** The only code that changes an order. Leave an event out and this does not compile. */
  static readonly #handlers: Handlers<OrderState, OrderEvent> = {
    OrderCreated: (
      order,
      { data: { trackingNumber, customerId, currency }, occurredAt: createdAt },
    ) =>
      withStatus(
        { ...order, trackingNumber, customerId, currency, createdAt },
        'pending',
        createdAt,
      ),

    ItemAdded: (order, { data: { itemId, sku, productName, unitPrice, quantity }, version }) =>
      withItems(order, [
        ...order.items,
        { id: itemId, position: version, sku, productName, unitPrice, quantity },
      ]),

    ItemQuantityChanged: (order, { data: { itemId, quantity } }) =>
      withItems(
        order,
        order.items.map((item) => (item.id === itemId ? { ...item, quantity } : item)),
      ),

    ItemRemoved: (order, { data: { itemId } }) =>
      withItems(
        order,
        order.items.filter((item) => item.id !== itemId),
      ),

    ShippingAddressSet: (order, { data }) => ({ ...order, shippingAddress: data.address }),

    BillingAddressSet: (order, { data }) => ({ ...order, billingAddress: data.address }),

    OrderConfirmed: (order, { occurredAt }) => withStatus(order, 'confirmed', occurredAt),

    OrderShipped: (order, { data, occurredAt }) =>
      withStatus({ ...order, shipment: data }, 'shipped', occurredAt),

    CheckpointAdded: (order, { data, version, occurredAt }) => {
      const checkpoint = {
        id: data.checkpointId,
        position: version,
        description: data.description,
        location: data.location,
        occurredAt: data.occurredAt ?? occurredAt,
      };
      return { ...order, checkpoints: [...order.checkpoints, checkpoint].sort(inTimeOrder) };
    },

    OrderDelivered: (order, { occurredAt }) => withStatus(order, 'delivered', occurredAt),

    OrderCancelled: (order, { data, occurredAt }) =>
      withStatus({ ...order, cancellationReason: data.reason }, 'cancelled', occurredAt),

    OrderDeleted: (order) => ({ ...order, isDeleted: true }),

    OrderImported: (_order, { data }) => data,
  };
}
