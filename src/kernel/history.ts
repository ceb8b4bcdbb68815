import type { DomainEvent, Stamped } from './event';

export type PastEvent<Event extends DomainEvent> = Stamped<Event> & {
  readonly caller: string | null;
  readonly requestId: string | null;
};

export interface HistoryPage<Event extends DomainEvent> {
  readonly events: readonly PastEvent<Event>[];
  /** Whether more follow. If so, `events` is not empty. */
  readonly hasMore: boolean;
}

/** A page of a history takes no further event once it holds this many bytes of them, as stored. */
export const HISTORY_PAGE_BYTES = 1_000_000;

export interface History<Event extends DomainEvent> {
  /**
   * Up to `limit` events, oldest first, after skipping `offset` of them; fewer if they are large.
   * The pages cover at least the aggregate's `version`, or fail: with `HistoryUnavailable` where no
   * events are kept. If its `state` is erased, so are the events, whatever the store still holds.
   */
  read(
    aggregate: { readonly id: string; readonly version: number; readonly state?: object },
    offset: number,
    limit: number,
  ): Promise<HistoryPage<Event>>;
}
