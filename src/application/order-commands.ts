import { Inject, Injectable } from '@nestjs/common';
import {
  type ChangeOptions,
  type CreateOptions,
  IdempotencyKeyReused,
  type Outcome,
  RuleViolation,
} from 'ordertrail/kernel';
import { Order } from '../domain/order/order';
import { OrderRuleViolation } from '../domain/order/order-errors';
import type { OrderInput } from '../domain/order/order-input';
import { Currency } from '../domain/values/currency';
import { Pace } from './pace';
import { OrderStore } from './ports/order-ports';

export const DEFAULT_CURRENCY = Symbol('DEFAULT_CURRENCY');

export type KeyUse = 'unused' | 'same request' | 'other request';

@Injectable()
export class OrderCommands {
  constructor(
    private readonly orders: OrderStore,
    @Inject(DEFAULT_CURRENCY) private readonly defaultCurrency: Currency,
  ) {}

  async create(input: OrderInput, options: CreateOptions): Promise<Outcome<Order>> {
    const pace = new Pace();
    const order = Order.create(input, this.defaultCurrency);
    // With thousands of items, building the order is a long step, and so is saving it.
    await pace.giveWay();
    try {
      const outcome = await this.orders.create(order, options);
      // An erasure leaves a key without its request, so only the number can tell another from it.
      if (input.trackingNumber && outcome.aggregate.id !== order.id)
        throw new IdempotencyKeyReused();
      return outcome;
    } catch (error) {
      if (!(error instanceof RuleViolation && error.code === 'order_exists')) throw error;
      const reason = `The tracking number ${order.state.trackingNumber} is taken.`;
      throw new OrderRuleViolation('tracking_number_taken', reason);
    }
  }

  change(
    id: string,
    options: ChangeOptions,
    decide: (order: Order) => void,
  ): Promise<Outcome<Order>> {
    return this.orders.change(id, options, decide);
  }

  /** Whether the idempotency key is used, and if so for which request. Asking does not use it up. */
  async useOfKey(id: string, options: ChangeOptions): Promise<KeyUse> {
    try {
      const { replayed } = await this.orders.change(id, options, () => {});
      return replayed ? 'same request' : 'unused';
    } catch (error) {
      if (error instanceof IdempotencyKeyReused) return 'other request';
      throw error;
    }
  }

  /** Money moves whatever has become of an order, so this reaches a deleted one too. */
  changeTransactions(
    id: string,
    options: ChangeOptions,
    decide: (order: Order) => void,
  ): Promise<Outcome<Order>> {
    return this.orders.change(id, { includeDeleted: true, ...options }, decide);
  }

  erase(id: string, options: ChangeOptions, how?: { force?: boolean }): Promise<Outcome<Order>> {
    return this.orders.change(id, { toErase: true, ...options }, (order) => order.erase(how));
  }
}
