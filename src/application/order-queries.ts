import { Injectable } from '@nestjs/common';
import { type Deadline, HistoryUnavailable, NEW_VERSION, type PastEvent } from 'ordertrail/kernel';
import { Order } from '../domain/order/order';
import { OrderNotFound } from '../domain/order/order-errors';
import type { OrderEvent } from '../domain/order/order-events';
import { hyphensFit, orderIdFor, type TrackingNumber } from '../domain/order/tracking-number';
import { historyPages } from './history-pages';
import { Pace } from './pace';
import { OrderCatalog, OrderStore } from './ports/order-ports';
import { soughtByNumber } from './search/typed-text';
import { Turns } from './turns';

export interface EventPage {
  readonly order: Order;
  readonly events: readonly PastEvent<OrderEvent>[];
  readonly nextOffset: number | undefined;
}

@Injectable()
export class OrderQueries {
  // An order can take a megabyte and a page several, which shows only once they are read. Each
  // kind of read has its own limit, so that a slow kind holds up no other.
  readonly #reads = new Turns(32);
  readonly #lookups = new Turns(32);
  readonly #histories = new Turns(8);

  constructor(
    private readonly orders: OrderStore,
    private readonly catalog: OrderCatalog,
  ) {}

  get(id: string): Promise<Order> {
    return this.#reads.withDeadline(async () => existing(await this.orders.load(id)));
  }

  /** `present` runs within the look-up's turn and deadline, as it can take longer than the read. */
  track<View>(
    readings: readonly TrackingNumber[],
    present: (order: Order, pace: Pace) => Promise<View>,
  ): Promise<View> {
    return this.#lookups.withDeadline(async (deadline) =>
      present(await this.#tracked(readings), new Pace(deadline)),
    );
  }

  /** A deleted order keeps its history. */
  events(id: string, offset: number, limit: number): Promise<EventPage> {
    return this.#histories.withDeadline(async () => {
      const order = await this.orders.load(id);
      if (!order) throw noSuchOrder();
      const { events, hasMore } = await this.orders.history(order, offset, limit);
      return { order, events, nextOffset: hasMore ? offset + events.length : undefined };
    });
  }

  atVersion(id: string, version: number): Promise<Order> {
    return this.#histories.withDeadline(async (deadline) => {
      const current = existing(await this.orders.load(id));
      const { past } = await this.#replayWhile(
        current,
        deadline,
        (event) => event.version <= version,
      );
      if (version > current.version) {
        throw new OrderNotFound('version_not_found', `The order is at version ${current.version}.`);
      }
      if (past.version !== version) throw notRecorded();
      return past;
    });
  }

  asOf(id: string, time: string): Promise<Order> {
    return this.#histories.withDeadline(async (deadline) => {
      const current = existing(await this.orders.load(id));
      const { past, next } = await this.#replayWhile(
        current,
        deadline,
        (event) => event.occurredAt <= time,
      );
      // `createdAt` can be backdated, so it counts only where the creation itself was not recorded.
      if (past.version === NEW_VERSION && (next?.version === 0 || time < current.state.createdAt)) {
        throw new OrderNotFound('version_not_found', 'The order did not exist yet at that time.');
      }
      // Versions that the next event skips were made at times that nobody recorded.
      if (next && next.version > past.version + 1) throw notRecorded();
      return past;
    });
  }

  /**
   * A number as it is given comes first, since one order's may be another's but for its hyphens.
   * Failing that, it must fit one order alone.
   */
  async #tracked(readings: readonly TrackingNumber[]): Promise<Order> {
    for (const number of readings) {
      const order = await this.orders.load(orderIdFor(number));
      if (order) return existing(order);
      const { orders, next } = await this.catalog.list(
        { deleted: 'too' },
        1,
        soughtByNumber(number),
      );
      const only = next ? undefined : orders[0];
      if (only && hyphensFit(number, only.state.trackingNumber))
        return existing(await this.orders.load(only.id));
    }
    throw noSuchOrder();
  }

  async #replayWhile(
    current: Order,
    deadline: Deadline,
    includes: (event: PastEvent<OrderEvent>) => boolean,
  ): Promise<{ past: Order; next: PastEvent<OrderEvent> | undefined }> {
    let past = Order.fromEvents(current.id, []);
    for await (const page of historyPages(this.orders, current, deadline)) {
      const next = page.find((event) => !includes(event));
      past = Order.fromMemento(past.memento, next ? page.slice(0, page.indexOf(next)) : page);
      if (next) return { past, next };
    }
    return { past, next: undefined };
  }
}

function notRecorded(): HistoryUnavailable {
  return new HistoryUnavailable('The order went through this stretch while no events were kept.');
}

export function noSuchOrder(): OrderNotFound {
  return new OrderNotFound('order_not_found', 'There is no such order.');
}

/** To callers, a deleted order is one that does not exist. */
function existing(order: Order | undefined): Order {
  if (!order || order.isDeleted) throw noSuchOrder();
  return order;
}
