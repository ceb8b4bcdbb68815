import type { Aggregate, MementoOf } from '../../kernel/aggregate-store';
import type { Database } from '../database/database';
import type { AggregateRows } from './aggregate-rows';
import type { AggregateType } from './aggregate-type';

/** One kind of aggregate, with its rows in the database. */
export interface Registered<A extends Aggregate = Aggregate> {
  readonly type: AggregateType<A>;
  readonly rows: AggregateRows<MementoOf<A>>;
}

/** Every registered aggregate. */
export class Aggregates implements Iterable<AggregateType> {
  readonly all: Registered[] = [];

  constructor(private readonly database: Database) {}

  *[Symbol.iterator](): Iterator<AggregateType> {
    for (const { type } of this.all) yield type;
  }

  /** What messages call them. */
  get plural(): string {
    return this.all.map(({ type }) => `${type.category}s`).join(' and ');
  }

  add(type: AggregateType): void {
    const namesake = this.all.find((known) => known.type.category === type.category);
    if (namesake?.type === type) return;
    if (namesake) throw new Error(`Two aggregates are named ${type.category}.`);
    if (this.database.dataSource.isInitialized)
      throw new Error(`${type.category} is registered too late: the stores are open already.`);
    this.all.push({ type, rows: new type.rows.Rows(this.database, type) });
  }

  of<A extends Aggregate>(type: AggregateType<A>): Registered<A> {
    return this.all.find((registered) => registered.type === type) as unknown as Registered<A>;
  }
}
