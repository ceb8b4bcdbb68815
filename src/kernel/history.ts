import type { DomainEvent, Stamped } from './event';

export type PastEvent<Event extends DomainEvent> = Stamped<Event> & {
  readonly caller: string | null;
  readonly requestId: string | null;
};

export interface History<Event extends DomainEvent> {
  /**
   * Up to `limit` events, oldest first, after skipping `offset` of them. Covers at least the
   * aggregate's `version`, or fails: with `HistoryUnavailable` where no events are kept. If its
   * `state` is erased, so are the events, whatever the store still holds.
   */
  read(
    aggregate: { readonly id: string; readonly version: number; readonly state?: object },
    offset: number,
    limit: number,
  ): Promise<readonly PastEvent<Event>[]>;
}
