import { Injectable } from '@nestjs/common';
import { Order } from '../domain/order/order';
import type { OrderEvent } from '../domain/order/order-events';
import { type PastEvent, withDeadline } from '../kernel';
import { noSuchOrder } from './existing-order';
import { OrderHistory, OrderRepository } from './ports/order-ports';

/** One recorded change, with the order on both sides of it. */
export interface Revision {
  readonly event: PastEvent<OrderEvent>;
  /** Absent for the first. */
  readonly before: Order | undefined;
  readonly after: Order;
}

const READ_AT_ONCE = 1000;

/** An order's whole history. Only the part that is asked for is replayed step by step. */
export class Story {
  constructor(
    private readonly id: string,
    readonly events: readonly PastEvent<OrderEvent>[],
  ) {}

  /** Of the events from index `start`, and up to but not including `end`. */
  revisions(start: number, end: number): Revision[] {
    let order = Order.fromEvents(this.id, this.events.slice(0, start));
    return this.events.slice(start, end).map((event, index) => {
      const before = start + index > 0 ? order : undefined;
      order = Order.fromMemento(order.memento, [event]);
      return { event, before, after: order };
    });
  }
}

/** For those who look into an order's past, to whom a deleted order is still there. */
@Injectable()
export class OrderStories {
  constructor(
    private readonly orders: OrderRepository,
    private readonly history: OrderHistory,
  ) {}

  order(id: string): Promise<Order> {
    return withDeadline(async () => {
      const order = await this.orders.load(id);
      if (!order) throw noSuchOrder();
      return order;
    });
  }

  /** It ends at this copy's version, whatever has happened since. */
  storyOf(order: Order): Promise<Story> {
    return withDeadline(async (deadline) => {
      const events: PastEvent<OrderEvent>[] = [];
      for (let hasMore = true; hasMore && !deadline.passed;) {
        const page = await this.history.read(order, events.length, READ_AT_ONCE);
        events.push(...page.events);
        hasMore = page.hasMore;
      }
      return new Story(
        order.id,
        events.filter(({ version }) => version <= order.version),
      );
    });
  }
}
