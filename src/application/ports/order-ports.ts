import { AggregateStore, StoreUnavailable } from 'ordertrail/kernel';
import type { Order } from '../../domain/order/order';
import type { OrderStatus } from '../../domain/order/order-state';
import type { PaymentStatus } from '../../domain/order/payments/payment';
import type { TrackingNumber } from '../../domain/order/tracking-number';

// Abstract classes, because Nest's injection needs a token that exists at run time.

export abstract class OrderStore extends AggregateStore<Order> {}

/** An order's place in lists: by time, and by tracking number within one millisecond. */
export interface ListPosition {
  readonly createdAt: string;
  readonly trackingNumber: string;
}

export const SORTS = ['newest', 'oldest'] as const;
export type Sort = (typeof SORTS)[number];

/** What a search looks for: the orders that have one of these ids or terms, and that fit. */
export interface Sought {
  readonly ids: readonly string[];
  readonly terms: readonly string[];
  /**
   * A phone's term leaves out the country. So for each term of a number that was typed with one, this
   * has a test of an order's phone fields, by which those of other countries are passed over unread.
   */
  readonly phoneTests: ReadonlyMap<string, (field: string) => boolean>;
  fits(order: ListedOrder): boolean;
}

export interface OrderFilter {
  /** Any of these. */
  readonly statuses?: readonly OrderStatus[];
  readonly paymentStatuses?: readonly PaymentStatus[];
  readonly currency?: string;
  /** Confirmed or shipped, with something left to ship, and not refunded. */
  readonly unshipped?: true;
  readonly customerId?: string;
  readonly trackingNumber?: TrackingNumber;
  readonly reference?: string;
  /** Matches in any letter case. */
  readonly email?: string;
  /** Of any of the order's parcels. */
  readonly carrierTrackingNumber?: string;
  readonly createdFrom?: string;
  readonly createdTo?: string;
  /** Without it, deleted orders are left out. */
  readonly deleted?: 'too' | 'only';
  readonly sort?: Sort;
  readonly after?: ListPosition;
}

/** Plain data, since nothing that is listed is there to be changed. */
export type ListedOrder = Order['memento'];

export interface OrderPage {
  readonly orders: readonly ListedOrder[];
  readonly next: ListPosition | undefined;
}

const WOULD_MISS = {
  search: 'a search and the filters for payment and for unshipped orders',
  reports: 'the sales report and the journal',
};
export type Need = keyof typeof WOULD_MISS;

export class StillIndexing extends StoreUnavailable {
  override readonly name = 'StillIndexing';

  constructor(need: Need) {
    super(
      'The orders from before an upgrade are still being indexed. Until that is done, ' +
        `${WOULD_MISS[need]} would miss some. Try again shortly.`,
    );
  }
}

export abstract class OrderCatalog {
  abstract list(filter: OrderFilter, limit: number, sought?: Sought): Promise<OrderPage>;

  /** A quick look at the index, which reads no order. If it says no, a list would be empty. */
  abstract mayFind(sought: Sought): Promise<boolean>;

  /** Waits a little for the orders from before an upgrade, and then fails with `StillIndexing`. */
  abstract whenIndexed(): Promise<void>;
}
