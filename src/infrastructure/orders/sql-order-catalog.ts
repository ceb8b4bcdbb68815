import type { Lookup } from 'ordertrail/persistence';
import type {
  ListedOrder,
  ListPosition,
  OrderCatalog,
  OrderFilter,
  OrderPage,
  OrderStore,
  Sought,
} from '../../application/ports/order-ports';
import { orderIdFor, type TrackingNumber } from '../../domain/order/tracking-number';
import { mayBeLong, narrow, type Run, runsOf, sorted } from './list-queries';
import { placesOf } from './list-places';
import { toMemento } from './order-mapping';
import type { OrderQuery, OrderRows } from './order-rows';
import { OrderEntity } from './order.entity';
import { toFilterColumns } from './search-mapping';
import { SearchTermEntity } from './search-term.entity';
import { whenIndexed } from './when-indexed';

/** A page takes no further order once it holds this many bytes of them, as stored. */
const PAGE_BYTES = 4_000_000;

/** Lists come from the rows in every mode: they are the truth, or the read model. */
export class SqlOrderCatalog implements OrderCatalog {
  /** Gives a row if any order has the term. */
  readonly #inUse: Lookup<{ term: string }, object>;
  readonly #versions: Lookup<{ id: string }, object>;

  constructor(
    private readonly rows: OrderRows,
    private readonly orders: Pick<OrderStore, 'whenFilled'>,
  ) {
    const { database } = rows;
    this.#versions = database.lookupBy(OrderEntity, 'id', ['version']);
    this.#inUse = database.lookup({
      entity: SearchTermEntity,
      keys: { term: 'term' },
      only: ['term'],
      instead: { term: 'k.term' },
      joins: ({ table, key }) =>
        `WHERE (SELECT MIN(t.term) FROM ${table(SearchTermEntity, 't')}
                WHERE t.term >= ${key('term')}) = ${key('term')}`,
    });
  }

  whenIndexed(): Promise<void> {
    return whenIndexed(this.orders, 'search');
  }

  async list(filter: OrderFilter, limit: number, sought?: Sought): Promise<OrderPage> {
    const kinds = filter.deleted === 'too' ? [false, true] : [filter.deleted === 'only'];
    const leads = sought && (await this.#leadsTo(sought));
    const runs = kinds.flatMap(
      (isDeleted) =>
        leads?.map((lead) => ({ ...lead, filter, isDeleted })) ?? runsOf(filter, isDeleted),
    );
    const [run, another] = runs;
    const isOneQuery = run && !another && !run.term && !run.isDeleted && !mayBeLong(run);
    const { orders, next } = await (isOneQuery
      ? this.#page(
          (query) => narrow(query, run, this.rows.database.dialect.falseLiteral),
          filter,
          limit,
        )
      : this.#merged(runs, filter, limit));
    // An order can change while it is being found.
    const stillFits = (order: ListedOrder): boolean =>
      kinds.includes(order.state.isDeleted) && fits(order, filter) && (sought?.fits(order) ?? true);
    return { orders: orders.filter(stillFits), next };
  }

  async mayFind(sought: Sought): Promise<boolean> {
    return (await this.#leadsTo(sought)).length > 0;
  }

  /** A text has dozens of readings, and few of them lead to any order. */
  async #leadsTo(sought: Sought): Promise<Pick<Run, 'ids' | 'term' | 'phoneTest'>[]> {
    const [ids, terms] = await Promise.all([
      thoseFound(sought.ids, (id) => this.#versions({ id })),
      thoseFound(sought.terms, (term) => this.#inUse({ term })),
    ]);
    return [
      ...(ids.length > 0 ? [{ ids }] : []),
      ...terms.map((term) => ({ term, phoneTest: sought.phoneTests.get(term) })),
    ];
  }

  /** Reads only the places of each run's orders, and then the orders of the page. */
  async #merged(runs: readonly Run[], filter: OrderFilter, limit: number): Promise<OrderPage> {
    const found = await Promise.all(
      runs.map((run) => placesOf(this.rows.database, run, limit + 1)),
    );
    const places = [...new Map(found.flat().map((one) => [one.trackingNumber, one])).values()];
    places.sort(oldestFirst);
    if (filter.sort !== 'oldest') places.reverse();
    const ids = places
      .slice(0, limit)
      .map((one) => orderIdFor(one.trackingNumber as TrackingNumber));
    if (ids.length === 0) return { orders: [], next: undefined };
    const page = await this.#page(
      (query) => query.where('t.id IN (:...ids)', { ids }),
      filter,
      limit,
    );
    return { ...page, next: page.next ?? (places.length > limit ? places[limit - 1] : undefined) };
  }

  async #page(
    choose: (query: OrderQuery) => OrderQuery,
    filter: OrderFilter,
    limit: number,
  ): Promise<OrderPage> {
    const { found, isCut } = await this.#find((query) =>
      sorted(choose(query), filter).limit(limit + 1),
    );
    const orders = found.slice(0, limit);
    const last = isCut || found.length > limit ? orders.at(-1)?.state : undefined;
    return {
      orders,
      next: last && { createdAt: last.createdAt, trackingNumber: last.trackingNumber },
    };
  }

  /** The orders that are chosen, as far as they fit a page. */
  async #find(
    choose: (query: OrderQuery) => OrderQuery,
  ): Promise<{ found: ListedOrder[]; isCut: boolean }> {
    const { database } = this.rows;
    const { sizeOf } = database.dialect;
    if (!sizeOf) {
      const { found, isCut } = await database.findPage(OrderEntity, choose, {
        maxBytes: PAGE_BYTES,
      });
      return { found: found.map(toMemento), isCut };
    }
    // Here one statement could mix two versions, so each order is read again, and may have changed.
    const sizes = await database.read((manager) =>
      choose(manager.createQueryBuilder(OrderEntity, 't'))
        .select('t.id', 'id')
        .addSelect(sizeOf(manager.dataSource.getMetadata(OrderEntity)), 'bytes')
        .getRawMany<{ id: string; bytes: number }>(),
    );
    let total = 0;
    const fitting = sizes.filter(({ bytes }) => (total += +bytes) - bytes < PAGE_BYTES);
    const found = await Promise.all(fitting.map(({ id }) => this.rows.load(id.toLowerCase())));
    return {
      found: found.filter((one) => one !== undefined),
      isCut: fitting.length < sizes.length,
    };
  }
}

function fits(
  { state }: ListedOrder,
  { statuses, paymentStatuses, unshipped }: OrderFilter,
): boolean {
  if (statuses && !statuses.includes(state.status)) return false;
  if (!paymentStatuses && !unshipped) return true;
  const { paymentStatus, isUnshipped } = toFilterColumns(state);
  return (paymentStatuses?.includes(paymentStatus) ?? true) && (isUnshipped || !unshipped);
}

function oldestFirst(a: ListPosition, b: ListPosition): number {
  const [first, second] = [a.createdAt + a.trackingNumber, b.createdAt + b.trackingNumber];
  return Number(first > second) - Number(first < second);
}

async function thoseFound(
  keys: readonly string[],
  find: (key: string) => Promise<readonly object[]>,
): Promise<string[]> {
  const found = await Promise.all(keys.map(find));
  return keys.filter((_, n) => found[n]!.length > 0);
}
