import type { Write } from '../database/operation';
import type { Events } from './intent-log';

export interface StreamChange<M> {
  readonly expectedRevision: number;
  readonly events: Events;
  readonly before: M | undefined;
  readonly after: M;
  /** Committed with the rows, if it is this change that writes them. */
  readonly alongside: readonly Write[];
}

/** Appends a change's events, and has the rows show them by the time it returns. */
export interface Appender<M> {
  append(change: StreamChange<M>): Promise<void>;
}
