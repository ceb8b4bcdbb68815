import type { InjectionToken } from '@nestjs/common';
import type { Change } from '../../application/ports/change-feed';
import type { Database } from '../database/database';
import type { Schema } from '../database/orm/portable-data-source';
import type { AggregateRows } from './aggregate-rows';
import type { Aggregate, AggregateType, EventOf, MementoOf } from './aggregate-type';

/** One saved change, which may have raised several events. */
export interface Save<A extends Aggregate> {
  readonly before: MementoOf<A> | undefined;
  readonly after: MementoOf<A>;
  readonly eventTypes: readonly EventOf<A>['type'][];
}

export interface Announced<A extends Aggregate> {
  /** A save's entry in the change feed. Without it, the aggregate stays out of the feed. */
  changeOf?(this: void, save: Save<A>): Change;
}

/** All that an aggregate needs for a repository in every mode, switching, `verify` and `rebuild`. */
export interface AggregateRegistration<A extends Aggregate = Aggregate> extends Announced<A> {
  readonly type: AggregateType<A>;
  readonly Rows: new (database: Database) => AggregateRows<MementoOf<A>>;
  /** Where its tables are not in the service's own lists. */
  readonly schema?: Schema;
  /** The ports that the application injects. */
  readonly repository: InjectionToken;
  readonly history: InjectionToken;
}

/** One kind of aggregate, with its rows in the database. */
export interface Storable<A extends Aggregate = Aggregate> extends Announced<A> {
  readonly type: AggregateType<A>;
  readonly rows: AggregateRows<MementoOf<A>>;
}

/** Every registered aggregate. */
export class Aggregates {
  readonly all: readonly Storable[];

  constructor(registrations: readonly AggregateRegistration[], database: Database) {
    this.all = registrations.map(({ type, Rows, changeOf }) => ({
      type,
      rows: new Rows(database),
      changeOf,
    }));
  }

  of<A extends Aggregate>(type: AggregateType<A>): Storable<A> {
    return this.all.find((storable) => storable.type === type) as unknown as Storable<A>;
  }
}
