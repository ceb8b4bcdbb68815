import type { OrderStatus } from '../../domain/order/order-state';

export const CHANGE_TYPES = [
  'order.created',
  'order.updated',
  'order.confirmed',
  'order.shipped',
  'order.delivered',
  'order.cancelled',
  'order.deleted',
  'order.erased',
  'shipment.updated',
] as const;
export type ChangeType = (typeof CHANGE_TYPES)[number];

/** What other systems are told of one saved change. It holds no personal data. */
export interface Change {
  /** The same whenever the entry is made again, as after a restore. */
  readonly id: string;
  readonly type: ChangeType;
  readonly orderId: string;
  readonly trackingNumber: string;
  readonly version: number;
  readonly status: OrderStatus;
  readonly occurredAt: string;
}

export interface ChangeCursor {
  readonly position: number;
  /** Random, so that it tells this position from the same one in a restored or another database. */
  readonly mark: string;
}

export interface ChangePage {
  readonly changes: readonly Change[];
  readonly next: ChangeCursor;
}

export class CursorExpired extends Error {
  override readonly name = 'CursorExpired';

  constructor() {
    super(
      'The entries after this cursor are no longer kept, or the database was restored. ' +
        'Take a new cursor with cursor=now, then read the orders again.',
    );
  }
}

export abstract class ChangeFeed {
  /** The place after every change that has been acknowledged. */
  abstract now(): Promise<ChangeCursor>;

  /**
   * Without a cursor, from the oldest entry that is kept. While there is nothing to give, it waits
   * for as long as `keepWaiting` says. Fails with `CursorExpired` rather than leave a gap.
   */
  abstract read(
    after: ChangeCursor | undefined,
    limit: number,
    keepWaiting: () => boolean,
  ): Promise<ChangePage>;
}
