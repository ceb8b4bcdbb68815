import type { Memento } from '../../domain/aggregate-root';
import type { DomainEvent, Stamped } from '../../domain/event';

/** What the repositories need of an aggregate. Every `AggregateRoot` is one. */
export interface Aggregate {
  readonly id: string;
  readonly version: number;
  readonly memento: Memento<object>;
  readonly uncommittedEvents: readonly Stamped<DomainEvent>[];
  markCommitted(): void;
}

export type MementoOf<A extends Aggregate> = A['memento'];
export type EventOf<A extends Aggregate> = A['uncommittedEvents'][number];

/** Turns an event's data from one schema version into the next. */
export type Upcaster = (data: Record<string, unknown>) => Record<string, unknown>;

/** How one kind of aggregate is rebuilt, and how its events are stored. */
export interface AggregateType<A extends Aggregate> {
  /** Its streams are named `category-id`. */
  readonly category: string;
  /** Every event type, with its upcasters, oldest first. With none, its schema version is 1. */
  readonly events: Readonly<Record<EventOf<A>['type'], readonly Upcaster[]>>;
  /** The event whose data is a whole state. */
  readonly importEvent: EventOf<A>['type'];
  /** Raise it when the state's shape or a handler changes; older snapshots are then ignored. */
  readonly snapshotVersion: number;
  fromEvents(id: string, events: readonly EventOf<A>[]): A;
  fromMemento(memento: MementoOf<A>, since?: readonly EventOf<A>[]): A;
}
