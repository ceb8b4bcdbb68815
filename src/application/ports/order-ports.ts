import type { Order } from '../../domain/order/order';
import type { OrderStatus } from '../../domain/order/order-state';
import type { TrackingNumber } from '../../domain/order/tracking-number';
import { AggregateStore } from '../../kernel';

// Abstract classes, because Nest's injection needs a token that exists at run time.

export abstract class OrderStore extends AggregateStore<Order> {}

/** An order's place in lists: newest first, and by tracking number within one millisecond. */
export interface ListPosition {
  readonly createdAt: string;
  readonly trackingNumber: string;
}

export interface OrderFilter {
  readonly id?: string;
  readonly status?: OrderStatus;
  readonly customerId?: string;
  readonly trackingNumber?: TrackingNumber;
  readonly reference?: string;
  /** Matches in any letter case. */
  readonly email?: string;
  /** Of any of the order's parcels. */
  readonly carrierTrackingNumber?: string;
  readonly createdFrom?: string;
  readonly createdTo?: string;
  readonly after?: ListPosition;
}

/** Plain data, since nothing that is listed is there to be changed. */
export type ListedOrder = Order['memento'];

export interface OrderPage {
  readonly orders: readonly ListedOrder[];
  readonly next: ListPosition | undefined;
}

/** One thing that a searcher may have meant. */
export interface Clue {
  readonly field: 'id' | 'reference' | 'email' | 'customerId' | 'carrierTrackingNumber';
  readonly value: string;
}

export abstract class OrderCatalog {
  abstract list(filter: OrderFilter, limit: number): Promise<OrderPage>;

  /** Deleted orders that fit the filter and, if there are clues, one of them. It can be slow. */
  abstract listDeleted(
    filter: OrderFilter,
    clues: readonly Clue[],
    limit: number,
  ): Promise<OrderPage>;
}
