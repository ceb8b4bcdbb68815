import type { Aggregate, MementoOf } from '../../kernel';
import type { Database } from '../database/database';
import type { AggregateRows } from './aggregate-rows';
import type { AggregateType } from './aggregate-type';

export type Announced<A extends Aggregate> = Pick<AggregateType<A>, 'changeOf'>;

/** One kind of aggregate, with its rows in the database. */
export interface Storable<A extends Aggregate = Aggregate> extends Announced<A> {
  readonly type: AggregateType<A>;
  readonly rows: AggregateRows<MementoOf<A>>;
}

/** Every registered aggregate. */
export class Aggregates {
  readonly all: readonly Storable[];

  constructor(types: readonly AggregateType[], database: Database) {
    this.all = types.map((type) => ({
      type,
      rows: new type.rows.Rows(database, type),
      changeOf: type.changeOf,
    }));
  }

  of<A extends Aggregate>(type: AggregateType<A>): Storable<A> {
    return this.all.find((storable) => storable.type === type) as unknown as Storable<A>;
  }
}
