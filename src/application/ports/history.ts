import type { DomainEvent, Stamped } from '../../domain/event';

export type PastEvent<Event extends DomainEvent> = Stamped<Event> & {
  readonly caller: string | null;
  readonly requestId: string | null;
};

export interface History<Event extends DomainEvent> {
  /**
   * Up to `limit` events, oldest first, after skipping `offset` of them. Covers at least the
   * aggregate's `version`, or fails: with `HistoryUnavailable` where no events are kept.
   */
  read(
    aggregate: { readonly id: string; readonly version: number },
    offset: number,
    limit: number,
  ): Promise<readonly PastEvent<Event>[]>;
}
