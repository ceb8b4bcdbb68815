import type { DomainEvent, EventShapes, Memento, Stamp, Stamped } from '../../kernel';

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
export type Upcaster = (data: Record<string, unknown>, stamp: Stamp) => Record<string, unknown>;

/** For an aggregate that holds personal data. Its state has an `erasedAt`. */
export interface Erasure<A extends Aggregate> {
  readonly event: EventOf<A>['type'];
  erased(state: MementoOf<A>['state'], at: string): MementoOf<A>['state'];
  impersonalData(event: EventOf<A>): object;
}

export function erasedAtOf(state: object | undefined): string | undefined {
  return (state as { erasedAt?: string | null } | undefined)?.erasedAt ?? undefined;
}

/** How one kind of aggregate is rebuilt, and how its events are stored. */
export interface AggregateType<A extends Aggregate> {
  /** Its streams are named `category-id`. */
  readonly category: string;
  readonly events: EventShapes<EventOf<A>['type']>;
  /** For changes of shape that a default cannot cover, oldest first. Each adds a schema version. */
  readonly upcasters: Readonly<Partial<Record<EventOf<A>['type'], readonly Upcaster[]>>>;
  /** The event whose data is a whole state. */
  readonly importEvent: EventOf<A>['type'];
  /** From `snapshotVersionOf`. A snapshot of any other version is ignored. */
  readonly snapshotVersion: string;
  readonly erasure?: Erasure<A>;
  fromEvents(id: string, events: readonly EventOf<A>[]): A;
  fromMemento(memento: MementoOf<A>, since?: readonly EventOf<A>[]): A;
}
