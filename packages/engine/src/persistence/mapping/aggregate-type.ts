import type { Aggregate, EventOf, MementoOf } from '../../kernel/aggregate-store';
import type { ChangeEntry } from '../../kernel/change-feed';
import type { EventShapes, Stamp } from '../../kernel/event';
import type { Database } from '../database/database';
import type { EntityClass } from '../database/operation';
import type { Schema } from '../database/orm/portable-data-source';
import type { AggregateRows } from './aggregate-rows';
import type { ProjectionType } from './projections/projection';
import type { ToStored } from './shapes';

/** Turns an event's data from one schema version into the next. */
export type Upcaster = (data: Record<string, unknown>, stamp: Stamp) => Record<string, unknown>;

/** For an aggregate that holds personal data. Its state has an `erasedAt`. */
export interface Erasure<A extends Aggregate> {
  readonly event: EventOf<A>['type'];
  erased(state: MementoOf<A>['state'], at: string): MementoOf<A>['state'];
  impersonalData(event: EventOf<A>): object;
}

/** One saved change, which may have raised several events. */
export interface Save<A extends Aggregate> {
  readonly before: MementoOf<A> | undefined;
  readonly after: MementoOf<A>;
  readonly eventTypes: readonly EventOf<A>['type'][];
}

/** An aggregate's own tables, and the class that maps it to them. */
export interface RowMapping<A extends Aggregate> extends Schema {
  readonly Rows: new (database: Database, type: AggregateType) => AggregateRows<MementoOf<A>>;
}

/** How one kind of aggregate is stored and rebuilt. `defineAggregate` makes it. */
export interface AggregateType<A extends Aggregate = Aggregate> {
  /** Its streams are named `category-id`. */
  readonly category: string;
  readonly events: EventShapes<EventOf<A>['type']>;
  /** For changes of shape that a default cannot cover, oldest first. Each adds a schema version. */
  readonly upcasters: Readonly<Partial<Record<EventOf<A>['type'], readonly Upcaster[]>>>;
  /** Absent if no shape has a codec, so that data is stored as it is. */
  readonly toStored?: ToStored;
  /** The event whose data is a whole state. */
  readonly importEvent: EventOf<A>['type'];
  /** From `snapshotVersionOf`. A snapshot of any other version is ignored. */
  readonly snapshotVersion: string;
  readonly erasure?: Erasure<A>;
  readonly rows: RowMapping<A>;
  /** Its indexes are among them. */
  readonly projections: readonly ProjectionType[];
  /** Its own tests show that every save can be read back, so the engine does not rehearse any. */
  readonly trusted: boolean;
  /** What Nest knows its `AggregateStore` by. */
  readonly token: symbol;

  /** The most that this state may take as JSON, where that is not the `usual` limit. */
  maxBytes?(this: void, aggregate: A, usual: number): number;
  changeOf?(this: void, save: Save<A>): ChangeEntry;
  fromEvents(id: string, events: readonly EventOf<A>[]): A;
  fromMemento(memento: MementoOf<A>, since?: readonly EventOf<A>[]): A;
}

export function entitiesOf({ rows, projections }: AggregateType): EntityClass[] {
  return [...new Set([...rows.entities, ...projections.map(({ entity }) => entity)])];
}

/** A state as it is stored, which is as the data of the import event. */
export function storedState(
  { toStored, importEvent }: Pick<AggregateType, 'toStored' | 'importEvent'>,
  state: object,
): object {
  return toStored?.(importEvent, state) ?? state;
}
