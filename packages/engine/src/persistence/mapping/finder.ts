import { And, Equal, FindOperator, type FindOptionsWhere, In, MoreThan } from 'typeorm';
import { validate as isUuid } from 'uuid';
import type { AggregateState, Memento } from '../../kernel/aggregate-root';
import type { FindOptions } from '../../kernel/aggregate-store';
import { InvalidValue } from '../../kernel/errors';
import type { EntityClass } from '../database/operation';
import type { AggregateRows } from './aggregate-rows';
import { digestOf, type IndexRow } from './projections/define-projections';
import type { Projection } from './projections/projection';

const MAX_LIMIT = 1000;
/** A page stops short after this many reads that found mostly deleted aggregates. */
const MAX_READS = 50;
const LATER_READ = 200;

interface Condition<M extends Memento<object>> {
  readonly index: Projection<M>;
  readonly value: string;
}

/** Finds aggregates by their indexes, in the database's order of their ids. */
export class Finder<M extends Memento<object>> {
  constructor(private readonly rows: AggregateRows<M>) {}

  async page(
    values: Readonly<Record<string, unknown>>,
    { limit = 100, cursor }: FindOptions,
  ): Promise<{ found: M[]; nextCursor: string | null }> {
    if (!Number.isInteger(limit) || limit < 1 || limit > MAX_LIMIT)
      throw new InvalidValue(`must be a whole number from 1 to ${MAX_LIMIT}`, 'limit');
    if (cursor && !isUuid(cursor)) throw new InvalidValue('must be a nextCursor', 'cursor');
    const conditions = await this.#conditions(values);
    const meets = (memento: M): boolean =>
      conditions.every(({ index, value }) => index.type.index!.has(memento, value));
    const found: M[] = [];
    let after = cursor || null;
    for (let reads = 0; reads < MAX_READS && found.length < limit; reads++) {
      const size = reads === 0 ? limit : LATER_READ;
      const ids = await this.#ids(conditions, after, size + 1, false);
      const mementos = await Promise.all(ids.slice(0, size).map((id) => this.rows.load(id)));
      for (const [n, memento] of mementos.entries()) {
        if (found.length === limit) return { found, nextCursor: after };
        after = ids[n]!;
        // It may have changed since its id was read.
        if (memento && !(memento.state as AggregateState).isDeleted && meets(memento))
          found.push(memento);
      }
      if (ids.length <= size) return { found, nextCursor: null };
    }
    return { found, nextCursor: after };
  }

  /** The ids in a selection, of deleted aggregates too. `where` names indexes, columns or both. */
  async *selected(where: FindOptionsWhere<Record<string, unknown>>): AsyncGenerator<string[]> {
    const isIndex = ([name]: [string, unknown]): boolean => this.#index(name) !== undefined;
    const byIndex = Object.entries(where).filter(isIndex);
    if (byIndex.length === 0) return void (yield* this.rows.idsWhere(where));
    const conditions = await this.#conditions(Object.fromEntries(byIndex));
    const { id, ...columns } = Object.fromEntries(Object.entries(where).filter((e) => !isIndex(e)));
    const given =
      'id' in where ? [(id instanceof FindOperator ? id : Equal(id)) as FindOperator<string>] : [];
    for (let ids: string[] = []; (ids = await this.#ids(conditions, ids.at(-1), 500, true)).length;)
      yield* this.rows.idsWhere({ ...columns, id: And(In(ids) as FindOperator<string>, ...given) });
  }

  #names(): string[] {
    return this.rows.projections.all.flatMap(({ type }) => type.index?.name ?? []);
  }

  #index(name: string): Projection<M> | undefined {
    return this.rows.projections.all.find(({ type }) => type.index?.name === name);
  }

  /** A unique index comes first, as the first condition is the one that is searched for. */
  async #conditions(values: Readonly<Record<string, unknown>>): Promise<Condition<M>[]> {
    const conditions: Condition<M>[] = [];
    for (const [name, value] of Object.entries(values)) {
      const index = this.#index(name);
      if (!index)
        throw new InvalidValue(`is not among the indexes (${this.#names().join(', ')})`, name);
      // Passing over an undefined value would select every aggregate.
      if (typeof value !== 'string') throw new InvalidValue('must be a string', name);
      await this.rows.projections.whenFilled(index);
      conditions[index.type.index?.isUnique ? 'unshift' : 'push']({ index, value });
    }
    return conditions;
  }

  async #ids(
    [first, ...others]: readonly Condition<M>[],
    after: string | null | undefined,
    limit: number,
    deletedToo: boolean,
  ): Promise<string[]> {
    if (!first) return this.rows.idsAfter(after ?? undefined, limit);
    const entity = first.index.type.entity as EntityClass<IndexRow>;
    const rows = await this.rows.database.findSome(entity, ['aggregateId'], (query) => {
      query.where({
        value: digestOf(first.value),
        ...(!deletedToo && { isDeleted: false }),
        ...(after && { aggregateId: MoreThan(after) }),
      });
      for (const [n, { index, value }] of others.entries()) {
        const has = query.subQuery().select('1').from(index.type.entity, 'o');
        has.where(`o.aggregateId = t.aggregate_id AND o.value = :value${n}`);
        query.andWhere(`EXISTS ${has.getQuery()}`, { [`value${n}`]: digestOf(value) });
      }
      return query.orderBy('t.aggregateId').limit(limit);
    });
    return rows.map(({ aggregateId }) => aggregateId);
  }
}
